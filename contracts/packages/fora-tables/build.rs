//! Finds every `pub const` in the packages' `limits.rs`, and writes an expression that names them all.
//! The compiler works out the values.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=..");
    let mut packages = fs::read_dir("..")?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    packages.sort();

    let mut limits = String::from("vec![\n");
    for package in packages {
        let file = package.join("src/limits.rs");
        if !file.exists() {
            continue;
        }
        let package = package.file_name().unwrap_or_default().to_string_lossy();
        let (subject, module) = (package.trim_start_matches("fora-"), package.replace('-', "_"));
        let source = fs::read_to_string(file)?;
        let mut comment = vec![];
        for line in source.lines() {
            if let Some(text) = line.strip_prefix("///") {
                comment.push(text.trim());
                continue;
            }
            let constant = line.strip_prefix("pub const ").filter(|rest| !rest.starts_with("fn "));
            if let Some((name, _)) = constant.and_then(|rest| rest.split_once(':')) {
                let comment = comment.join(" ");
                limits += &format!("Limit::new({subject:?}, {name:?}, {comment:?}, {module}::limits::{name}),\n");
            }
            comment.clear();
        }
    }
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("limits.rs"), limits + "]\n")
}
