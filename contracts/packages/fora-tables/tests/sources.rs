//! Holds the contracts' sources to the one list of codes.

use std::{fs, path::Path};

/// A key's or a signature's fault is only ever the cause inside another error.
const CAUSES_ONLY: &str = "fora-crypto/src/error.rs";

/// Calls `visit` with each source file, without its tests.
fn walk(folder: &Path, visit: &mut impl FnMut(&Path, &str)) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if ["target", "tests", "tests.rs"].iter().any(|name| path.ends_with(name)) {
            continue;
        }
        if path.is_dir() {
            walk(&path, visit);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = fs::read_to_string(&path).unwrap();
            visit(&path, source.split("#[cfg(test)]\nmod tests {").next().unwrap());
        }
    }
}

#[test]
fn every_declared_error_takes_its_code_from_the_list() {
    let mut declared = 0;
    walk(Path::new("../.."), &mut |path, source| {
        for attribute in source.split("#[error(").skip(1).filter(|_| !path.ends_with(CAUSES_ONLY)) {
            let attribute = attribute.split(")]").next().unwrap().trim();
            let is_listed = attribute.starts_with("\"{") && attribute.contains(" Code::");
            assert!(is_listed || attribute == "transparent", "{}: {attribute}", path.display());
            declared += 1;
        }
    });
    assert!(declared > 50, "found only {declared} errors");
}

#[test]
fn words_that_stand_as_a_code_are_in_the_list() {
    walk(Path::new("../.."), &mut |path, source| {
        for call in ["generic_err(", "Error::new("].iter().flat_map(|call| source.split(call).skip(1)) {
            let Some(literal) = call.trim_start().trim_start_matches("format!(").trim_start().strip_prefix('"') else {
                continue;
            };
            let (words, _) = literal.split_once(['"', ':']).unwrap();
            // A longer sentence is a fault that the entry point reports under `failed`.
            let is_sentence = words.contains('{') || words.split(' ').count() > 2;
            assert!(is_sentence || fora_common::Code::of(words).is_some(), "{}: {words}", path.display());
        }
    });
}
