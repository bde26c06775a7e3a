//! The contract's files import each other in one direction only.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use syn::{Item, UseTree};

type Imports = BTreeMap<PathBuf, Vec<PathBuf>>;

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = entries.filter(|path| !["bin", "tests", "tests.rs"].iter().any(|name| path.ends_with(name)));
    paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// Adds the file of each name in a `use`: that of the longest part of its path that is a module.
fn resolve(root: &Path, module: PathBuf, tree: &UseTree, found: &mut Vec<PathBuf>) {
    let file = |module: &Path| [module.with_extension("rs"), module.join("mod.rs")].into_iter().find(|it| it.exists());
    match tree {
        UseTree::Path(path) if path.ident == "crate" => resolve(root, root.into(), &path.tree, found),
        UseTree::Path(path) if path.ident == "super" => {
            resolve(root, module.parent().unwrap().into(), &path.tree, found)
        }
        UseTree::Path(path) if file(&module.join(path.ident.to_string())).is_some() => {
            resolve(root, module.join(path.ident.to_string()), &path.tree, found)
        }
        UseTree::Group(group) => group.items.iter().for_each(|tree| resolve(root, module.clone(), tree, found)),
        UseTree::Name(syn::UseName { ident }) | UseTree::Rename(syn::UseRename { ident, .. }) => {
            found.extend(file(&module.join(ident.to_string())).or_else(|| file(&module)))
        }
        _ => found.extend(file(&module)),
    }
}

fn imports(root: &Path) -> Imports {
    let of = |file: &PathBuf| {
        let module = if file.ends_with("mod.rs") { file.parent().unwrap().into() } else { file.with_extension("") };
        let mut found = vec![];
        for item in syn::parse_file(&fs::read_to_string(file).unwrap()).unwrap().items {
            if let Item::Use(import) = item {
                resolve(root, module.clone(), &import.tree, &mut found);
            }
        }
        found.retain(|other| other != file);
        found
    };
    sources(root).into_iter().map(|file| (file.clone(), of(&file))).collect()
}

/// What is left once every file whose imports are all gone is gone too.
fn in_or_above_a_circle(mut imports: Imports) -> Vec<PathBuf> {
    while let Some(leaf) = imports.iter().find(|(_, used)| used.iter().all(|it| !imports.contains_key(it))) {
        imports.remove(&leaf.0.clone());
    }
    imports.into_keys().collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut imports = imports(&root);
    assert_eq!(in_or_above_a_circle(imports.clone()), Vec::<PathBuf>::new());

    imports.get_mut(&root.join("ledger/totals.rs")).unwrap().push(root.join("contract.rs"));
    assert!(in_or_above_a_circle(imports).contains(&root.join("ledger/stake.rs")), "the check sees a circle");
}
