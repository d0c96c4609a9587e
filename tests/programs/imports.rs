//! Imports point one way: among the modules of `src`, and among the files of each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Graph = BTreeMap<String, BTreeSet<String>>;

fn entries(folder: &Path) -> impl Iterator<Item = (String, PathBuf)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), path))
}

/// The code of a file, or of all those in a folder, without comments and unit tests.
fn code(path: &Path) -> String {
    if path.is_dir() {
        return entries(path).map(|(_, path)| code(&path)).collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let lines = text.lines().take_while(|line| *line != "#[cfg(test)]");
    lines.flat_map(|line| [line.split("//").next().unwrap(), "\n"]).collect()
}

/// The first name of each path that follows the prefix: `a` and `d` for `prefix{a::{b, c}, d}`.
fn names_after(code: &str, prefix: &str) -> Vec<String> {
    let first_name = |path: &str| path.trim_start().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect();
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        names.push(first_name(rest));
        let mut depth = 0;
        for (i, c) in rest.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (..=0, _) => break,
                (1, '{' | ',') => names.push(first_name(&rest[i + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// Which entries of a folder each one imports, by their own names or by those that the folder's root file gives out.
fn graph(folder: &Path, root: &str, prefix: &str) -> Graph {
    let modules: BTreeMap<_, _> = entries(folder).filter(|(name, _)| name != root).collect();
    let root = code(&folder.join(root).with_extension("rs"));
    let mut owners = BTreeMap::new();
    for module in modules.keys() {
        let given_out = names_after(&root, &format!("use {module}::"));
        owners.extend(given_out.into_iter().chain([module.clone()]).map(|name| (name, module)));
    }
    owners.remove("");
    let imports = |module: &String, path| {
        let names = names_after(&code(path), prefix);
        names.iter().filter_map(|name| owners.get(name).copied()).filter(|&other| other != module).cloned().collect()
    };
    modules.iter().map(|(module, path)| (module.clone(), imports(module, path))).collect()
}

/// What remains when modules that import nothing, or that nothing imports, are taken away for as long as there are any.
fn circles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        graph.retain(|module, imports| {
            imports.retain(|other| before.contains_key(other));
            !imports.is_empty() && before.values().any(|imports| imports.contains(module))
        });
        if graph == before {
            return graph;
        }
    }
}

#[test]
fn no_imports_go_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut modules = graph(&source, "lib", "crate::");
    assert_eq!(circles(modules.clone()), Graph::new());
    for (name, folder) in entries(&source).filter(|(_, path)| path.is_dir()) {
        assert_eq!(circles(graph(&folder, "mod", "super::")), Graph::new(), "in {name}");
    }
    // The check must see a circle when there is one.
    modules.get_mut("options").unwrap().insert("capi".into());
    assert!(circles(modules).contains_key("eval"));
}
