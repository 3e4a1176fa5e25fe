//! The direction of imports, between modules and between files, and one meaning for each type's name.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::{self, Visit};
use syn::{Item, ItemMod, ItemUse, UseTree, Visibility};

/// Each crate's modules. One imports only those before it.
const LAYERS: [(&str, &str); 4] = [
    (
        "aggregate",
        "macros traits params printable cpu input lookup numeric known_types serde_adapter stored_form operations aggregators laws \
        derive_support drivers fold windows live partial source stream table engine dataflow prelude",
    ),
    (
        "aggregate-derive",
        "model groups expression condition sharing attributes validate operation bounds feed keyed blockwise operators key_names table output samples expand \
        addend distinct_key",
    ),
    (
        "aggregate-report",
        "limits quoting error cell options budget schema aggregates read saved inputs report render profile",
    ),
    (
        "aggregate-datafusion",
        "bounds names spans arguments array_builder heap accumulator function",
    ),
];

/// The methods of these files' traits return adaptors that implement them, as those of `Iterator` do.
const TRAITS_WITH_ADAPTORS: [&str; 2] = ["fold::traits", "stream::async_fold"];

/// `input` has the one list of what may stand in for a value, and so for a key.
const MAY_IMPORT_LATER: [&str; 2] = ["fold::traits", "input"];

/// A path from the root of the crate.
type Name = Vec<String>;

#[derive(Default)]
struct File {
    module: Name,
    imports: Vec<Name>,
    exports: Vec<Name>,
    /// The words of its code, among which are the items that it defines.
    words: BTreeSet<String>,
    types: Vec<String>,
}

impl File {
    fn absolute(&self, path: &[String]) -> Name {
        let mut name = self.module.clone();
        for segment in path {
            match segment.as_str() {
                "crate" => name.clear(),
                "super" => drop(name.pop()),
                "self" => {}
                other => name.push(other.replace("__support", "derive_support")),
            }
        }
        name
    }
}

fn leaves(tree: &UseTree) -> Vec<Name> {
    match tree {
        UseTree::Path(path) => {
            let under = |rest| [vec![path.ident.to_string()], rest].concat();
            leaves(&path.tree).into_iter().map(under).collect()
        }
        UseTree::Name(leaf) => vec![vec![leaf.ident.to_string()]],
        UseTree::Rename(leaf) => vec![vec![leaf.ident.to_string()]],
        UseTree::Glob(_) => vec![vec!["*".to_owned()]],
        UseTree::Group(group) => group.items.iter().flat_map(leaves).collect(),
    }
}

impl Visit<'_> for File {
    fn visit_item_use(&mut self, item: &ItemUse) {
        let names: Vec<Name> = leaves(&item.tree).iter().map(|path| self.absolute(path)).collect();
        match item.vis {
            Visibility::Inherited => self.imports.extend(names),
            _ => self.exports.extend(names),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments: Name =
            path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        if segments.len() > 1 && ["crate", "super"].contains(&segments[0].as_str()) {
            self.imports.push(self.absolute(&segments));
        }
        visit::visit_path(self, path);
    }

    fn visit_ident(&mut self, word: &syn::Ident) {
        self.words.insert(word.to_string());
    }

    /// Unit tests may import anything.
    fn visit_item_mod(&mut self, _: &ItemMod) {}
}

fn read(path: &Path, module: Name, files: &mut BTreeMap<Name, File>) {
    if path.is_dir() {
        for path in path.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            match path.file_stem().unwrap().to_str().unwrap() {
                "bin" | "tests" => {}
                "lib" | "mod" => read(&path, module.clone(), files),
                name => read(&path, [module.clone(), vec![name.to_owned()]].concat(), files),
            }
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let mut file = File { module: module.clone(), ..File::default() };
        let syntax = syn::parse_file(&std::fs::read_to_string(path).unwrap()).unwrap();
        file.visit_file(&syntax);
        file.types.extend(syntax.items.iter().filter_map(|item| match item {
            Item::Struct(item) => Some(item.ident.to_string()),
            Item::Enum(item) => Some(item.ident.to_string()),
            Item::Trait(item) => Some(item.ident.to_string()),
            _ => None,
        }));
        files.insert(module, file);
    }
}

/// The file that defines an item, through any re-exports.
fn home<'a>(name: &[String], files: &'a BTreeMap<Name, File>) -> Option<&'a File> {
    let file = (0..=name.len()).rev().find_map(|len| files.get(&name[..len]))?;
    let Some(item) = name.get(file.module.len()) else { return Some(file) };
    let exported_as = |leaf: &str| {
        file.exports.iter().find_map(|export| {
            let (last, module) = export.split_last()?;
            let is_another_file = module != file.module && files.contains_key(module);
            (is_another_file && last == leaf)
                .then(|| home(&[module, std::slice::from_ref(item)].concat(), files))?
        })
    };
    exported_as(item).or_else(|| exported_as("*")).or(file.words.contains(item).then_some(file))
}

fn files(crate_name: &str) -> BTreeMap<Name, File> {
    let mut files = BTreeMap::new();
    read(&Path::new(crate_name).join("src"), Vec::new(), &mut files);
    files
}

/// Each file of a crate, with each other that it imports.
fn imports(crate_name: &str) -> BTreeSet<(String, String)> {
    let files = files(crate_name);
    let pairs = files.values().flat_map(|file| {
        let others = file.imports.iter().filter_map(|name| home(name, &files));
        others.map(|other| (file.module.join("::"), other.module.join("::")))
    });
    pairs.filter(|(file, other)| file != other).collect()
}

#[test]
fn each_module_imports_only_those_before_it() {
    for (name, layers) in LAYERS {
        let layer = |file: &str| {
            let module = file.split("::").next().filter(|module| !module.is_empty())?;
            let place = layers.split_whitespace().position(|layer| layer == module);
            Some(place.unwrap_or_else(|| panic!("{name}: {module} is in no layer")))
        };
        let mut wrong = imports(name);
        wrong.retain(|(file, other)| {
            layer(file).is_some_and(|own| Some(own) < layer(other))
                && !MAY_IMPORT_LATER.contains(&file.as_str())
        });
        assert!(wrong.is_empty(), "{name}: {wrong:#?}");
    }
}

#[test]
fn no_two_files_import_each_other() {
    let (mut allowed, mut wrong) = (0, Vec::new());
    for (name, _) in LAYERS {
        let imports = imports(name);
        for (a, b) in
            imports.iter().filter(|(a, b)| a < b && imports.contains(&(b.clone(), a.clone())))
        {
            match [a, b].iter().any(|file| TRAITS_WITH_ADAPTORS.contains(&file.as_str())) {
                true => allowed += 1,
                false => wrong.push(format!("{name}: {a} and {b}")),
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert!(allowed > 0, "the known pairs are not found");
}

#[test]
fn no_two_types_of_a_crate_have_one_name() {
    for (name, _) in LAYERS {
        let mut homes = BTreeMap::<String, Vec<String>>::new();
        for file in files(name).into_values() {
            for defined in file.types {
                homes.entry(defined).or_default().push(file.module.join("::"));
            }
        }
        assert!(!homes.is_empty());
        // Each aggregator's stored form is its private `Form`.
        homes.retain(|defined, homes| homes.len() > 1 && defined != "Form");
        assert!(homes.is_empty(), "{name}: {homes:#?}");
    }
}

#[test]
fn the_architecture_lists_every_file_that_allows_unsafe() {
    fn find(path: &Path, source: &Path, found: &mut BTreeSet<String>) {
        if path.is_dir() {
            path.read_dir().unwrap().for_each(|entry| find(&entry.unwrap().path(), source, found));
        } else if std::fs::read_to_string(path).unwrap().contains("allow(unsafe_code)") {
            found.insert(path.strip_prefix(source).unwrap().to_str().unwrap().replace('\\', "/"));
        }
    }
    let mut found = BTreeSet::new();
    for (name, _) in LAYERS {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(name).join("src");
        find(&source, &source, &mut found);
    }
    let (_, table) = include_str!("../docs/architecture.md").split_once("## `unsafe`").unwrap();
    let listed = table.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    assert_eq!(listed.map(str::to_owned).collect::<BTreeSet<String>>(), found);
}
