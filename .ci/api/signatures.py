"""Spells the types and signatures in rustdoc's JSON as Rust does."""


def variant(tagged):
    """The tag and content of one of rustdoc's enums."""
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


class Speller:
    def __init__(self, name_of):
        """`name_of` gives the name for a path to an item."""
        self.name_of = name_of

    def type(self, tagged):
        kind, inner = variant(tagged)
        if kind == "resolved_path":
            return self.path(inner)
        if kind in ("generic", "primitive"):
            return inner
        if kind == "tuple":
            return f"({self.types(inner)})"
        if kind == "slice":
            return f"[{self.type(inner)}]"
        if kind == "array":
            return f"[{self.type(inner['type'])}; {inner['len']}]"
        if kind == "borrowed_ref":
            lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
            return f"&{lifetime}{'mut ' if inner['is_mutable'] else ''}{self.type(inner['type'])}"
        if kind == "impl_trait":
            return f"impl {self.bounds(inner)}"
        if kind == "dyn_trait":
            return "dyn " + " + ".join(self.path(one["trait"]) for one in inner["traits"])
        if kind == "function_pointer":
            return f"fn{self.call(inner['sig'])}"
        if kind == "qualified_path":
            return f"{self.type(inner['self_type'])}::{inner['name']}"
        raise ValueError(f"rustdoc has a kind of type that this check does not know: {kind}")

    def types(self, types):
        return ", ".join(map(self.type, types))

    def path(self, path):
        name = self.name_of(path)
        if not path["args"]:
            return name
        kind, inner = variant(path["args"])
        if kind == "parenthesized":
            return f"{name}({self.types(inner['inputs'])}){self.result(inner['output'])}"
        arguments = [self.argument(argument) for argument in inner["args"]]
        for constraint in inner["constraints"]:
            kind, value = variant(constraint["binding"])
            spelled = f" = {self.argument(value)}" if kind == "equality" else f": {self.bounds(value)}"
            arguments.append(constraint["name"] + spelled)
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def argument(self, tagged):
        kind, inner = variant(tagged)
        if kind == "type":
            return self.type(inner)
        return inner if kind == "lifetime" else inner["expr"]

    def bounds(self, bounds):
        spelled = []
        for kind, inner in map(variant, bounds):
            if kind == "trait_bound":
                spelled.append(("?" if inner["modifier"] == "maybe" else "") + self.path(inner["trait"]))
            elif kind == "outlives":
                spelled.append(inner)
        return " + ".join(spelled)

    def generics(self, generics):
        """The parameters, each with its bounds from either place where they may stand."""
        bounds = {}
        for parameter in generics["params"]:
            kind, inner = variant(parameter["kind"])
            if kind != "type" or not inner["is_synthetic"]:
                bounds[parameter["name"]] = list(inner.get("bounds", []))
        for kind, inner in map(variant, generics["where_predicates"]):
            if kind == "bound_predicate":
                bounds.setdefault(self.type(inner["type"]), []).extend(inner["bounds"])
        spelled = [f"{name}: {self.bounds(own)}" if own else name for name, own in bounds.items()]
        return f"<{', '.join(spelled)}>" if spelled else ""

    def result(self, output):
        return f" -> {self.type(output)}" if output else ""

    def call(self, signature):
        types = [self.type(of) for _, of in signature["inputs"]]
        # A name matters only where swapped arguments would still compile.
        arguments = [
            f"{name}: {of}" if name == "self" or types.count(of) > 1 else of
            for (name, _), of in zip(signature["inputs"], types)
        ]
        return f"({', '.join(arguments)}){self.result(signature['output'])}"
