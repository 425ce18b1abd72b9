//! The dialect of the `regex` crate, read by that crate's own parser, which also limits nesting.

use std::sync::Arc;

use regex_syntax::ast::{self, AssertionKind, Ast, ClassSet, ClassSetItem, Span};
use sigmastar_base::deep;

use super::{Flags, Node, Parsed, Repeat, Side};
use crate::error::{ErrorKind, PatternError};
use crate::set::Set;
use crate::unicode::{self, Folding, Shorthand, alike};

/// The kinds of property in the tables, with their long names.
const KINDS: [(&str, &str); 7] = [
    ("gc", "General_Category"),
    ("sc", "Script"),
    ("scx", "Script_Extensions"),
    ("age", "Age"),
    ("gcb", "Grapheme_Cluster_Break"),
    ("wb", "Word_Break"),
    ("sb", "Sentence_Break"),
];

struct Translator<'a> {
    text: &'a str,
    flags: Flags,
}

pub(super) fn parse(text: &str, flags: Flags) -> Parsed<Node> {
    let mut translator = Translator { text, flags };
    let mut parser = ast::parse::ParserBuilder::new().ignore_whitespace(flags.extended).build();
    match parser.parse(text) {
        Ok(ast) => translator.node(&ast),
        Err(error) => Err(translator.invalid(error.span(), &error.kind().to_string())),
    }
}

impl Translator<'_> {
    fn invalid(&self, span: &Span, message: &str) -> PatternError {
        PatternError::new(
            ErrorKind::Invalid,
            message,
            self.text,
            span.start.offset..span.end.offset,
        )
    }

    fn nodes(&mut self, asts: &[Ast]) -> Parsed<Vec<Node>> {
        asts.iter().map(|ast| self.node(ast)).collect()
    }

    fn node(&mut self, ast: &Ast) -> Parsed<Node> {
        let set = match ast {
            Ast::Empty(_) => return Ok(Node::empty()),
            Ast::Flags(set) => {
                self.set_flags(&set.flags);
                return Ok(Node::empty());
            }
            Ast::Assertion(assertion) => return Ok(self.assertion(&assertion.kind)),
            Ast::Repetition(repetition) => return deep(|| self.repetition(repetition)),
            Ast::Alternation(all) => return self.nodes(&all.asts).map(Node::alt),
            Ast::Concat(all) => return self.nodes(&all.asts).map(Node::concat),
            Ast::Group(group) => {
                let outer = self.flags;
                group.flags().into_iter().for_each(|flags| self.set_flags(flags));
                let body = deep(|| self.node(&group.ast));
                self.flags = outer;
                return body;
            }
            Ast::Literal(literal) if literal.byte().is_none() => {
                return Ok(Node::Class(self.fold(Set::one(literal.c))));
            }
            Ast::Literal(literal) => self.fold(Set::one(literal.c)),
            Ast::Dot(_) if self.flags.dot_all => Set::all(),
            Ast::Dot(_) => self.line_breaks().complement(),
            Ast::ClassUnicode(class) => self.property(class)?,
            Ast::ClassPerl(class) => self.perl(class),
            Ast::ClassBracketed(class) => self.bracketed(class)?,
        };
        self.whole_characters(set, ast.span()).map(Node::Class)
    }

    /// Without the `u` flag a class is one of bytes, and must keep to ASCII.
    fn whole_characters(&self, set: Set, span: &Span) -> Parsed<Set> {
        if self.flags.ascii && !set.is_subset(&Set::range(0, 0x7F)) {
            return Err(self.invalid(span, "without the u flag this can match invalid UTF-8"));
        }
        Ok(set)
    }

    fn set_flags(&mut self, flags: &ast::Flags) {
        let mut on = true;
        for item in &flags.items {
            let letters = self.text[item.span.start.offset..].chars().take(1);
            on &= !item.kind.is_negation();
            letters.for_each(|letter| self.flags.set(letter, on));
        }
    }

    fn repetition(&mut self, repetition: &ast::Repetition) -> Parsed<Node> {
        use ast::{RepetitionKind as Kind, RepetitionRange as Range};
        let (min, max) = match repetition.op.kind {
            Kind::ZeroOrOne => (0, Some(1)),
            Kind::ZeroOrMore => (0, None),
            Kind::OneOrMore => (1, None),
            Kind::Range(Range::Exactly(count)) => (count, Some(count)),
            Kind::Range(Range::AtLeast(min)) => (min, None),
            Kind::Range(Range::Bounded(min, max)) => (min, Some(max)),
        };
        let greedy = repetition.greedy != self.flags.ungreedy;
        let span = repetition.op.span.start.offset..repetition.op.span.end.offset;
        let body = self.node(&repetition.ast)?;
        Ok(Node::Repeat(Arc::new(Repeat { body, min, max, greedy, span })))
    }

    fn line_breaks(&self) -> Set {
        Set::of_pairs(if self.flags.crlf { "\n\n\r\r" } else { "\n\n" })
    }

    fn line_edge(&self, side: Side) -> Node {
        if !self.flags.multiline {
            return Node::text_edge(side);
        }
        let edge = Node::line_edge(side, &self.line_breaks());
        if !self.flags.crlf {
            return edge;
        }
        let outside_crlf =
            [Node::char('\r').look(Side::Behind, true), Node::char('\n').look(Side::Ahead, true)];
        Node::concat([edge, Node::alt(outside_crlf)])
    }

    fn assertion(&self, kind: &AssertionKind) -> Node {
        use AssertionKind::*;
        let word = || self.shorthand(Shorthand::Word);
        match kind {
            StartLine => self.line_edge(Side::Behind),
            EndLine => self.line_edge(Side::Ahead),
            StartText => Node::text_edge(Side::Behind),
            EndText => Node::text_edge(Side::Ahead),
            WordBoundary => Node::word_boundary(&word(), false),
            NotWordBoundary => Node::word_boundary(&word(), true),
            WordBoundaryStart | WordBoundaryStartAngle => Node::between(&word(), false, true),
            WordBoundaryEnd | WordBoundaryEndAngle => Node::between(&word(), true, false),
            WordBoundaryStartHalf => Node::neighbour(Side::Behind, true, &word()),
            WordBoundaryEndHalf => Node::neighbour(Side::Ahead, true, &word()),
        }
    }

    fn fold(&self, set: Set) -> Set {
        match (self.flags.ignore_case, self.flags.ascii) {
            (false, _) => set,
            (true, true) => Folding::Ascii.close(&set),
            (true, false) => Folding::Simple.close(&set),
        }
    }

    fn shorthand(&self, kind: Shorthand) -> Set {
        match kind {
            _ if self.flags.ascii => kind.ascii(),
            Shorthand::Digit => unicode::categories("Nd"),
            Shorthand::Space => unicode::known("bin", "White_Space"),
            Shorthand::Word => unicode::categories("M Nd Pc")
                .union(&unicode::known("bin", "Alphabetic"))
                .union(&unicode::known("bin", "Join_Control")),
        }
    }

    fn perl(&self, class: &ast::ClassPerl) -> Set {
        let kind = match class.kind {
            ast::ClassPerlKind::Digit => Shorthand::Digit,
            ast::ClassPerlKind::Space => Shorthand::Space,
            ast::ClassPerlKind::Word => Shorthand::Word,
        };
        self.shorthand(kind).complement_if(class.negated)
    }

    fn property(&self, class: &ast::ClassUnicode) -> Parsed<Set> {
        let find = |kinds: &[&str], query: &str| {
            let prefixed = query.get(..2).is_some_and(|is| is.eq_ignore_ascii_case("is"));
            let query = if prefixed { &query[2..] } else { query };
            unicode::find(kinds, |_, name| alike(name, query))
        };
        let set = match &class.kind {
            _ if self.flags.ascii => return Err(self.invalid(&class.span, "this needs the u flag")),
            ast::ClassUnicodeKind::OneLetter(letter) => find(&["gc"], &letter.to_string()),
            ast::ClassUnicodeKind::Named(name) => find(&["gc", "bin", "more", "sc"], name),
            ast::ClassUnicodeKind::NamedValue { name, value, .. } => KINDS
                .iter()
                .find(|(short, long)| alike(name, short) || alike(name, long))
                .and_then(|(kind, _)| find(&[kind], value)),
        };
        let set = set.ok_or_else(|| self.invalid(&class.span, "unknown Unicode property"))?;
        Ok(self.fold(set).complement_if(class.is_negated()))
    }

    fn bracketed(&self, class: &ast::ClassBracketed) -> Parsed<Set> {
        let set = self.class_set(&class.kind)?.complement_if(class.negated);
        self.whole_characters(set, &class.span)
    }

    fn class_set(&self, set: &ClassSet) -> Parsed<Set> {
        deep(|| match set {
            ClassSet::Item(item) => Ok(self.fold(self.item(item)?)),
            ClassSet::BinaryOp(op) => {
                let (left, right) = (self.class_set(&op.lhs)?, self.class_set(&op.rhs)?);
                Ok(match op.kind {
                    ast::ClassSetBinaryOpKind::Intersection => left.intersection(&right),
                    ast::ClassSetBinaryOpKind::Difference => left.minus(&right),
                    ast::ClassSetBinaryOpKind::SymmetricDifference => {
                        left.minus(&right).union(&right.minus(&left))
                    }
                })
            }
        })
    }

    fn item(&self, item: &ClassSetItem) -> Parsed<Set> {
        Ok(match item {
            ClassSetItem::Empty(_) => Set::default(),
            ClassSetItem::Literal(literal) => Set::one(literal.c),
            ClassSetItem::Range(range) => Set::range(range.start.c.into(), range.end.c.into()),
            ClassSetItem::Ascii(class) => {
                let written = &self.text[class.span.start.offset..class.span.end.offset];
                let set = unicode::posix(written.trim_matches(['[', ':', '^', ']']));
                let set = set.ok_or_else(|| self.invalid(&class.span, "unknown POSIX class"))?;
                self.fold(set).complement_if(class.negated)
            }
            ClassSetItem::Unicode(class) => self.property(class)?,
            ClassSetItem::Perl(class) => self.perl(class),
            ClassSetItem::Bracketed(class) => self.bracketed(class)?,
            ClassSetItem::Union(union) => {
                let sets: Vec<_> =
                    union.items.iter().map(|i| self.item(i)).collect::<Parsed<_>>()?;
                Set::new(sets.iter().flat_map(Set::ranges).copied())
            }
        })
    }
}
