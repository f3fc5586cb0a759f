//! Reads a member whose name the table does not list.

use super::object_state::OpenObject;
use crate::runtime::faults::{Fault, Remedy};
use crate::runtime::interface::{Reader, Step, half_a_character};
use crate::runtime::json::{Cursor, Parsed, same_but_for_case, suggest, the_only};
use crate::runtime::rules::text::check_name;
use crate::runtime::rules::{Members, Privacy, Role};
use std::ops::Range;

/// About what a key, and its share of a tree's node, take.
const MAP_ENTRY_BYTES: usize = 112;

impl OpenObject<'_, '_> {
    /// Reads the value of the member at `key`. Or, if lenient reading takes the name for that of a
    /// field, gives that field's index instead. `name` is `None` if it cannot be decoded.
    pub(super) fn read_unlisted(
        &mut self,
        reader: &mut Reader<'_>,
        name: Option<&str>,
        key: Range<usize>,
    ) -> Parsed<Option<usize>> {
        if let Some(name) = name.filter(|_| reader.is_lenient())
            && let Some(index) = self.respelled_field(reader.cursor.text, name, key.start)?
        {
            let cause = match self.table.map_for(name) {
                Some(_) => similar_name(self.table.members[index].name),
                None => self.unknown_member(name),
            };
            reader.findings.repair(key.clone(), cause.spanning(key), Remedy::RespelledName);
            self.seen.insert(index);
            return Ok(Some(index));
        }
        let (value_at, sound_count) = (reader.cursor.at, reader.fault_count);
        match name.zip(name.and_then(|name| self.table.map_for(name))) {
            Some((name, index)) => self.read_entry(reader, index, name, key)?,
            None => {
                reader.cursor.skip()?;
                let is_open = self.table.members.len() > self.table.named().len();
                reader.fault(key, || match name {
                    None if is_open => half_a_character(),
                    _ => self.unknown_member(name.unwrap_or_default()),
                });
            }
        }
        if reader.fault_count > sound_count && !reader.mend(sound_count, reader.since(value_at)) {
            let named = name.filter(|name| {
                self.table.rules.iter().any(|rule| rule.mentions(name)) && !self.has(name)
            });
            self.oddities().faulty_names.extend(named.map(str::to_owned));
            self.oddities().faulty_unlisted += 1;
        }
        Ok(None)
    }

    /// Reads a value into the map with this `index`, and keeps it there unless it is faulty.
    fn read_entry(
        &mut self,
        reader: &mut Reader<'_>,
        index: usize,
        name: &str,
        key: Range<usize>,
    ) -> Step {
        let (row, sound_count) = (&self.table.members[index], reader.fault_count);
        if reader.privacy != Privacy::Secret {
            reader.privacy = row.privacy;
        }
        if let Err(fault) = check_name(name, row.limits.keys, "propertyNames") {
            reader.fault(key.clone(), || fault);
        }
        let map = self.map_mut(index).expect("the field of a row without a name is a map");
        let value = map.insert_blank(name);
        value.read_value(reader, row.limits.of_entries())?;
        let size = MAP_ENTRY_BYTES + size_of_val(value);
        if reader.fault_count > sound_count {
            map.drop_entry(name);
            return Ok(());
        }
        let names = self.table.named().iter().map(|member| member.name);
        if reader.checks_spellings()
            && let Some(index) = suggest(name, names)
        {
            self.oddities().similar.push((key.clone(), index));
        }
        reader.keep(size, key.start)
    }

    fn unknown_member(&mut self, name: &str) -> Fault {
        let named = self.table.named();
        let names = self
            .oddities()
            .names
            .get_or_insert_with(|| named.iter().map(|member| member.name).collect());
        let fault = Fault::new("unevaluatedProperties", "expected no member of this name");
        fault.offering_shared(names.clone()).suggesting(name).safe_to_show()
    }

    /// The field whose name differs from `name` in letter case only, if there is just one.
    fn field_in_any_case(&self, name: &str) -> Option<usize> {
        let named = self.table.named();
        the_only((0..named.len()).filter(|&index| same_but_for_case(named[index].name, name)))
    }

    /// The field that the unlisted name at `key_at` is taken for.
    fn respelled_field(&mut self, text: &str, name: &str, key_at: usize) -> Parsed<Option<usize>> {
        if self.field_in_any_case(name).is_none() {
            return Ok(None);
        }
        if self.oddities().respelled.is_none() {
            self.oddities().respelled = Some(self.names_to_respell(text)?);
        }
        let mut respelled = self.oddities().respelled.iter().flatten();
        Ok(respelled.find(|(at, _)| *at == key_at).map(|&(_, index)| index))
    }

    /// Looks through the whole object, since a name is respelled only if no other fits its field.
    fn names_to_respell(&self, text: &str) -> Parsed<Vec<(usize, usize)>> {
        let entries = Cursor::starting_at(text, self.start).entries()?;
        let mut claims = vec![Vec::new(); self.table.named().len()];
        for entry in &entries {
            if let Some(index) = self.field_in_any_case(&entry.name) {
                claims[index].push(entry);
            }
        }
        let (mut respelled, mut is_needed) = (Vec::new(), false);
        for (index, (member, claims)) in self.table.named().iter().zip(claims).enumerate() {
            if let [entry] = claims[..]
                && entry.name != member.name
            {
                respelled.push((entry.key.start, index));
                is_needed |=
                    member.role == Role::Required || self.table.map_for(&entry.name).is_none();
            }
        }
        // An open object that is valid as it stands means what it says, and only gets warnings.
        Ok(if is_needed { respelled } else { Vec::new() })
    }

    /// Warns of each unlisted member that may have been meant for a field that stayed empty.
    pub(super) fn warn_of_similar_names(&mut self, reader: &mut Reader<'_>) {
        for (key, index) in std::mem::take(&mut self.oddities().similar) {
            if !self.seen.contains(index) {
                reader.warn(key, similar_name(self.table.members[index].name));
            }
        }
    }
}

fn similar_name(known: &'static str) -> Fault {
    let message =
        format!("this member is not known, but its name is close to `{known}`, which is absent");
    Fault::new("similarName", message)
        .offering([known].into_iter())
        .suggesting(known)
        .safe_to_show()
}
