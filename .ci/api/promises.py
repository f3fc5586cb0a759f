"""Lists what a crate promises: for each public path, lines that must all stay true."""

from signatures import Speller, variant

# No program on stable Rust can name these.
UNSTABLE_TRAITS = {"Freeze", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin"}


class Crate:
    def __init__(self, description, released):
        """`released` holds the paths under which items have been listed before."""
        self.description = description
        self.speller = Speller(self.name_of)
        self.owner = None
        root = self.item(description["root"])
        self.name = root["name"]
        self.exports = list(self.exported(root, self.name))
        # An item is described under one of its paths, and the others are said to be that item.
        self.homes = {}
        preference = lambda path: (path not in released, "::building_blocks::" not in path, len(path), path)
        for path, item_id in sorted(self.exports, key=lambda export: preference(export[0])):
            if self.item(item_id):
                self.homes.setdefault(item_id, path)

    def item(self, item_id):
        return self.description["index"].get(str(item_id))

    def items(self, ids):
        return [item for item in map(self.item, ids) if item]

    def exported(self, module, path):
        """Each public path in and below a module, with the id of its item."""
        for item in self.items(module["inner"]["module"]["items"]):
            kind, inner = variant(item["inner"])
            name, item_id = (inner["name"], inner["id"]) if kind == "use" else (item["name"], item["id"])
            target = self.item(item_id)
            is_module = target is not None and "module" in target["inner"]
            if kind == "use" and inner["is_glob"]:
                yield from self.exported(target, path) if is_module else ()
                continue
            yield f"{path}::{name}", item_id
            if is_module:
                yield from self.exported(target, f"{path}::{name}")

    def name_of(self, path):
        """Private modules, ours and those of others, are no part of a name."""
        if path["id"] == self.owner:
            return "Self"
        if path["id"] in self.homes:
            return self.homes[path["id"]].removeprefix(f"{self.name}::")
        steps = self.description["paths"].get(str(path["id"]), {}).get("path") or path["path"].split("::")
        is_plain = steps[0] in ("alloc", "core", "std", self.name) or len(steps) == 1
        return steps[-1] if is_plain else f"{steps[0]}::{steps[-1]}"

    def can_be_named(self, trait):
        """A hidden trait serves generated code, which is always of the same version."""
        is_ours = self.description["paths"].get(str(trait["id"]), {"crate_id": 0})["crate_id"] == 0
        return trait["id"] in self.homes if is_ours else self.name_of(trait) not in UNSTABLE_TRAITS

    def promises(self):
        found = {}
        for path, item_id in self.exports:
            module, name = path.rsplit("::", 1)
            if self.homes.get(item_id) == path:
                self.owner = item_id
                found.setdefault(path, set()).update(self.about(self.item(item_id)))
            else:
                self.owner = None
                found.setdefault(module, set()).add(f"use {name} = {self.name_of({'id': item_id, 'path': name})}")
        return found

    def about(self, item):
        kind, inner = variant(item["inner"])
        if kind in ("struct", "enum"):
            yield kind + self.speller.generics(inner["generics"])
            yield from self.fields(item, "") if kind == "struct" else self.variants(item)
            for block in self.items(inner["impls"]):
                yield from self.implementation(block["inner"]["impl"])
        elif kind == "trait":
            yield from self.trait(inner)
        elif kind in ("module", "macro"):
            yield kind
        else:
            yield from self.member(item)

    def fields(self, item, prefix):
        shape, inner = variant(variant(item["inner"])[1]["kind"])
        ids = inner["fields"] if isinstance(inner, dict) else inner or []
        is_whole = None not in ids and not (isinstance(inner, dict) and inner["has_stripped_fields"])
        fields = self.items(ids)
        for field in fields:
            yield f"field {prefix}{field['name']}: {self.speller.type(field['inner']['struct_field'])}"
        if is_whole and "non_exhaustive" not in item["attrs"]:
            names = ", ".join(field["name"] for field in fields)
            yield f"variant {item['name']}{f'({names})' if names else ''}" if prefix else f"has only {names}"
        elif prefix:
            yield f"variant {item['name']}(..)"

    def variants(self, item):
        variants = self.items(item["inner"]["enum"]["variants"])
        for one in variants:
            yield from self.fields(one, f"{one['name']}.")
        if "non_exhaustive" not in item["attrs"]:
            yield f"has only {', '.join(one['name'] for one in variants)}"

    def implementation(self, block):
        if block["trait"] is None:
            for item in self.items(block["items"]):
                yield from self.member(item)
            return
        if block["blanket_impl"] or block["is_negative"] or not self.can_be_named(block["trait"]):
            return
        line = f"impl{self.speller.generics(block['generics'])} {self.speller.path(block['trait'])}"
        implementer = self.speller.type(block["for"])
        line += "" if implementer == "Self" else f" for {implementer}"
        types = [item for item in self.items(block["items"]) if "assoc_type" in item["inner"]]
        yield line + "".join(f", {next(self.member(item))}" for item in types)

    def trait(self, inner):
        yield "trait" + self.speller.generics(inner["generics"])
        for bound in inner["bounds"]:
            if "trait_bound" not in bound or self.can_be_named(bound["trait_bound"]["trait"]):
                yield f"extends {self.speller.bounds([bound])}"
        if inner["is_dyn_compatible"]:
            yield "is dyn compatible"
        required = []
        for item in self.items(inner["items"]):
            yield from self.member(item)
            content = variant(item["inner"])[1]
            default = "value" if "assoc_const" in item["inner"] else "type"
            if not content.get("has_body", content.get(default)):
                required.append(item["name"])
        yield f"requires only {', '.join(sorted(required)) or 'its bounds'}"
        for block in self.items(inner["implementations"]):
            block = block["inner"]["impl"]
            # Those for our own types are listed with the types.
            if block["for"].get("resolved_path", {}).get("id") not in self.homes:
                yield from self.implementation(block)

    def member(self, item):
        kind, inner = variant(item["inner"])
        name = item["name"]
        if kind == "function":
            start = "async fn" if inner["header"]["is_async"] else "fn"
            yield f"{start} {name}{self.speller.generics(inner['generics'])}{self.speller.call(inner['sig'])}"
            if inner["header"]["is_const"]:
                yield f"const fn {name}"
        elif kind in ("assoc_const", "constant", "static"):
            yield f"const {name}: {self.speller.type(inner['type'])}"
        elif kind in ("assoc_type", "type_alias"):
            yield f"type {name}" + (f" = {self.speller.type(inner['type'])}" if inner["type"] else "")
        else:
            raise ValueError(f"rustdoc has a kind of item that this check does not know: {kind}")
