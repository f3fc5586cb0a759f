//! A compiled pattern, as a rule in a table.

use super::print::ident;
use crate::pattern::{Class, Instruction, Pattern, Run};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

pub(super) fn rule(pattern: &Pattern) -> TokenStream {
    let source = pattern.source();
    if let Some(runs) = pattern.runs() {
        let runs = runs.iter().map(run);
        return quote!(pattern(#source, &[#(#runs),*]));
    }
    let index = |step: &usize| Literal::usize_unsuffixed(*step);
    let steps = pattern.program().iter().map(|step| match step {
        Instruction::Take(of) => call("Take", class(of)),
        Instruction::Fork(other) => call("Fork", index(other)),
        Instruction::Jump(target) => call("Jump", index(target)),
        Instruction::Start => quote!(Start),
        Instruction::End => quote!(End),
        Instruction::Boundary(wanted) => call("Boundary", wanted),
    });
    quote!(program(#source, &[#(#steps),*]))
}

fn call(name: &str, argument: impl quote::ToTokens) -> TokenStream {
    let name = ident(name);
    quote!(#name(#argument))
}

fn run(run: &Run) -> TokenStream {
    let (class, min) = (class(&run.class), Literal::u32_unsuffixed(run.min));
    let max = run.max.map_or(quote!(None), |max| call("Some", Literal::u32_unsuffixed(max)));
    quote!(run(#class, #min, #max))
}

fn class(class: &Class) -> TokenStream {
    let ranges = class.0.iter().map(|(first, last)| quote!(#first..=#last));
    quote!(&[#(#ranges),*])
}
