//! Reads what each module defines, imports and mentions.

use std::collections::BTreeMap;

use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use syn::{
    Item, UseTree, Visibility,
    visit::{self, Visit},
};

/// The segments of a path. A module's own path starts below `crate`, so the root's is empty.
pub type Segments = Vec<String>;

/// Gives the text of a file below `src`, if there is one.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Option<String>;

#[derive(Default)]
pub struct Module {
    pub file: String,
    /// In the order of their declarations.
    pub children: Vec<String>,
    /// Each item and child module, and whether it has any kind of `pub`.
    pub definitions: BTreeMap<String, bool>,
    /// Those inside functions too.
    pub imports: Vec<Import>,
    /// The paths outside `use`, each with its line.
    pub paths: Vec<(Segments, usize)>,
    /// The fields and methods that are accessed, each with its line.
    pub members: Vec<(String, usize)>,
}

pub struct Import {
    pub path: Segments,
    /// `None` for a glob.
    pub name: Option<String>,
    pub is_public: bool,
    pub line: usize,
}

/// Stands for the leading `::` of a path into another crate.
pub const EXTERN_ROOT: &str = "";

/// Every module that `lib.rs` leads to.
pub fn modules(read: ReadFile<'_>) -> BTreeMap<Segments, Module> {
    let mut modules = BTreeMap::new();
    add_file(&mut modules, read, Vec::new(), &["lib.rs".into()]);
    modules
}

fn add_file(
    modules: &mut BTreeMap<Segments, Module>,
    read: ReadFile<'_>,
    path: Segments,
    candidates: &[String],
) {
    let found = candidates.iter().find_map(|file| Some((file, read(file)?)));
    let (file, text) = found.unwrap_or_else(|| panic!("none of {candidates:?} exists"));
    let syntax = syn::parse_file(&text).unwrap_or_else(|error| panic!("{file}: {error}"));
    add_module(modules, read, path, file, &syntax.items);
}

fn add_module(
    modules: &mut BTreeMap<Segments, Module>,
    read: ReadFile<'_>,
    path: Segments,
    file: &str,
    items: &[Item],
) {
    let mut module = Module { file: file.into(), ..Module::default() };
    for item in items.iter().filter(|item| !is_test_only(item)) {
        if let Some((name, visibility)) = definition(item) {
            module.definitions.insert(name.to_string(), is_public(visibility));
        }
        let Item::Mod(child) = item else {
            module.visit_item(item);
            continue;
        };
        module.children.push(child.ident.to_string());
        let path = extended(&path, &child.ident);
        let stem = path.join("/");
        match &child.content {
            Some((_, items)) => add_module(modules, read, path, file, items),
            None => {
                add_file(modules, read, path, &[format!("{stem}.rs"), format!("{stem}/mod.rs")])
            }
        }
    }
    modules.insert(path, module);
}

fn definition(item: &Item) -> Option<(&Ident, &Visibility)> {
    Some(match item {
        Item::Const(item) => (&item.ident, &item.vis),
        Item::Enum(item) => (&item.ident, &item.vis),
        Item::Fn(item) => (&item.sig.ident, &item.vis),
        Item::Mod(item) => (&item.ident, &item.vis),
        Item::Static(item) => (&item.ident, &item.vis),
        Item::Struct(item) => (&item.ident, &item.vis),
        Item::Trait(item) => (&item.ident, &item.vis),
        Item::Type(item) => (&item.ident, &item.vis),
        _ => return None,
    })
}

fn is_test_only(item: &Item) -> bool {
    let attributes = match item {
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => return false,
    };
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn is_public(visibility: &Visibility) -> bool {
    !matches!(visibility, Visibility::Inherited)
}

fn extended(path: &[String], segment: &Ident) -> Segments {
    [path, &[segment.to_string()]].concat()
}

fn line_of(ident: &Ident) -> usize {
    ident.span().start().line
}

impl Module {
    fn add_imports(&mut self, prefix: &[String], tree: &UseTree, is_public: bool) {
        let (path, name, line) = match tree {
            UseTree::Path(tree) => {
                return self.add_imports(&extended(prefix, &tree.ident), &tree.tree, is_public);
            }
            UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.add_imports(prefix, tree, is_public));
            }
            UseTree::Name(syn::UseName { ident }) => {
                let name =
                    if ident == "self" { prefix.last().cloned() } else { Some(ident.to_string()) };
                (extended(prefix, ident), name, line_of(ident))
            }
            UseTree::Rename(syn::UseRename { ident, rename, .. }) => {
                (extended(prefix, ident), Some(rename.to_string()), line_of(ident))
            }
            UseTree::Glob(glob) => (prefix.to_vec(), None, glob.star_token.span.start().line),
        };
        self.imports.push(Import { path, name, is_public, line });
    }

    /// A lone word in lower case is left out, since it is most likely a variable.
    fn add_path(&mut self, path: Segments, line: usize) {
        if path.len() > 1 || path[0].starts_with(char::is_uppercase) {
            self.paths.push((path, line));
        }
    }

    fn add_field(&mut self, member: &syn::Member) {
        if let syn::Member::Named(name) = member {
            self.members.push((name.to_string(), line_of(name)));
        }
    }

    /// Macros and attributes have no grammar, so this takes whatever looks like a path, a member
    /// or a type's definition. `prefix` is what stood before the braces of `prefix::{tokens}`.
    fn scan_tokens(&mut self, prefix: &[String], tokens: TokenStream) {
        use TokenTree::{Group, Ident};

        let tokens = Vec::from_iter(tokens);
        let mut path = prefix.to_vec();
        for (at, token) in tokens.iter().enumerate() {
            let before = &tokens[..at];
            match (before, token) {
                (_, Group(group)) => {
                    let is_use_tree =
                        group.delimiter() == Delimiter::Brace && ends_in(before, "::");
                    self.scan_tokens(if is_use_tree { &path } else { &[] }, group.stream());
                }
                (_, Ident(name)) if ends_in(before, ".") && !ends_in(before, "..") => {
                    self.members.push((name.to_string(), line_of(name)));
                }
                ([.., Ident(keyword)], Ident(name)) if keyword == "struct" || keyword == "enum" => {
                    self.definitions.insert(name.to_string(), true);
                }
                (_, Ident(name)) => {
                    path = extended(if ends_in(before, "::") { &path } else { prefix }, name);
                    let continues = match &tokens[at + 1..] {
                        [_, _, Ident(_) | Group(_), ..] => ends_in(&tokens[..at + 3], "::"),
                        _ => false,
                    };
                    if !continues {
                        self.add_path(path.clone(), line_of(name));
                    }
                }
                _ => {}
            }
        }
    }
}

fn ends_in(tokens: &[TokenTree], punctuation: &str) -> bool {
    let mut tokens = tokens.iter().rev();
    punctuation.chars().rev().all(
        |expected| matches!(tokens.next(), Some(TokenTree::Punct(it)) if it.as_char() == expected),
    )
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let root = Vec::from_iter(item.leading_colon.map(|_| EXTERN_ROOT.into()));
        self.add_imports(&root, &item.tree, is_public(&item.vis));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let root = path.leading_colon.map(|_| EXTERN_ROOT.into());
        let segments = path.segments.iter().map(|segment| segment.ident.to_string());
        self.add_path(root.into_iter().chain(segments).collect(), line_of(&path.segments[0].ident));
        visit::visit_path(self, path);
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(function) = &*call.func
            && let Some(name) = function.path.get_ident()
        {
            self.paths.push((vec![name.to_string()], line_of(name)));
        }
        visit::visit_expr_call(self, call);
    }

    /// `pub(in path)` uses nothing.
    fn visit_vis_restricted(&mut self, _: &syn::VisRestricted) {}

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        self.visit_path(&invocation.path);
        self.scan_tokens(&[], invocation.tokens.clone());
    }

    fn visit_meta_list(&mut self, list: &syn::MetaList) {
        self.visit_path(&list.path);
        self.scan_tokens(&[], list.tokens.clone());
    }

    fn visit_expr_field(&mut self, access: &syn::ExprField) {
        self.add_field(&access.member);
        visit::visit_expr_field(self, access);
    }

    fn visit_field_pat(&mut self, pattern: &syn::FieldPat) {
        self.add_field(&pattern.member);
        visit::visit_field_pat(self, pattern);
    }

    fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
        self.members.push((call.method.to_string(), line_of(&call.method)));
        visit::visit_expr_method_call(self, call);
    }
}
