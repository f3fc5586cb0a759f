//! The cases of a `oneOf` or `anyOf`, each with all the rules around it.

use super::normaliser::{Key, Normaliser, Pending};
use super::parts::{self, Part};
use crate::layout::Spot;
use crate::model::{Kind, NodeId, Union};

impl<'t> Normaliser<'t> {
    /// One case for each branch of the keyword at `list`.
    pub fn alternatives(&mut self, id: NodeId, key: &Key, parts: &[Part<'t>], list: &Spot) -> Kind {
        let count = self.tree.json(list).as_array().map_or(0, Vec::len);
        let cases: Vec<_> = (0..count).map(|index| self.case(key, parts, list, index)).collect();
        // What one branch lists, `unevaluatedProperties` allows only if that branch holds. Whether
        // another branch holds too is decided without it.
        let closures = parts::spots_of(parts, "unevaluatedProperties");
        let open = Key { left_open: [closures, key.left_open.clone()].concat(), ..key.clone() };
        let open_cases = match parts.iter().any(|part| part.has("unevaluatedProperties")) {
            true => (0..count).map(|index| self.case(&open, parts, list, index)).collect(),
            false => cases.clone(),
        };
        self.pending.push((id, Pending::Alternatives(list.clone(), open_cases)));
        Kind::Union(Union { allows_several: list.pointer.ends_with("anyOf"), ..Union::of(cases) })
    }

    fn case(&mut self, key: &Key, parts: &[Part<'t>], list: &Spot, index: usize) -> NodeId {
        let adds_rules = |part: &Part<'_>| {
            part.rule_keywords()
                .any(|keyword| keyword != "type" && part.spot.join(keyword) != *list)
        };
        let (branch, outer) = (list.join(index), parts::types(parts));
        let branch_parts = parts::of(self.tree, &branch);
        let fits = parts::types(&branch_parts)
            .into_iter()
            .all(|of| outer.iter().any(|outer| outer.includes(of)));
        if fits && !parts.iter().any(adds_rules) {
            return self.node_at(&branch);
        }
        let mut key = key.clone();
        key.chosen.insert(list.clone(), index);
        let keyword = list.pointer.rsplit('/').next().unwrap_or_default();
        let at =
            if list.file == key.owner { branch } else { key.spots[0].join(keyword).join(index) };
        let id = self.keyed(key, &at);
        // The words about the whole are not about this case, if it has its own.
        let wording = parts::about(&branch_parts).wording;
        if wording != Default::default()
            || matches!(parts::fixed_values(&branch_parts).as_deref(), Some([_]))
        {
            self.model.nodes[id.0].about.wording = wording;
        }
        id
    }
}
