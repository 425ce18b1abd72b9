//! The arena of expressions, and the caches that hang on their ids.
//!
//! Invariant: one node has one id, and no node is ever removed, so whatever is cached for an id
//! stays true. Nodes are made only by the normalising constructors of the other modules.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sigmastar_base::{Index, Text};

use crate::automaton::Explicit;
use crate::composition::Rows;
use crate::facts::Facts;
use crate::length::LengthCache;
use crate::minimal::Minimal;
use crate::rules::Ledgers;
use crate::{Class, Classes, Edge, Identity, Replacement, UNBOUNDED};

/// An expression in a [`Regexes`] arena, and a state of its automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Re(u32);

impl Re {
    /// No word.
    pub const EMPTY: Re = Re(0);
    /// The empty word.
    pub const EPSILON: Re = Re(1);
    /// Every word of one character.
    pub const ANY: Re = Re(2);
    /// Every word.
    pub const ALL: Re = Re(3);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An interned word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WordId(u32);

/// A range of an interned word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Span {
    pub word: WordId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// All but the first `count` characters.
    pub fn skip(self, count: usize) -> Span {
        Span { start: self.start + count as u32, ..self }
    }

    /// The first `count` characters.
    pub fn take(self, count: usize) -> Span {
        Span { end: self.start + count as u32, ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Empty,
    Epsilon,
    Class(Class),
    /// Two characters or more.
    Word(Span),
    /// The head is never a `Concat`.
    Concat(Re, Re),
    Loop {
        body: Re,
        lo: u64,
        hi: u64,
    },
    /// Two members or more, ascending, none a `Union`.
    Union(Arc<[Re]>),
    /// Two members or more, ascending, none an `Inter`.
    Inter(Arc<[Re]>),
    Not(Re),
    /// The words that lead from one state to another.
    Reach {
        from: Re,
        to: Re,
    },
    /// The words that `re` accepts once `suffix` is appended.
    Quotient {
        re: Re,
        suffix: WordId,
        nullable: bool,
    },
    /// The words that a replacement turns into words of `output`.
    Preimage {
        rule: u32,
        output: Re,
    },
    /// A state of an explicit automaton.
    State {
        nfa: u32,
        state: u32,
    },
}

pub(crate) struct Entry {
    pub node: Node,
    pub facts: Facts,
    pub edges: Option<Arc<[Edge]>>,
    /// A finished search has shown that it accepts nothing.
    pub dead: bool,
}

/// Hash-consed extended regexes over one alphabet, with all that is known of them.
pub struct Regexes {
    /// The character classes that the expressions use.
    pub classes: Classes,
    pub(crate) entries: Vec<Entry>,
    ids: Index<Re>,
    words: Vec<Arc<[u32]>>,
    word_ids: FxHashMap<Arc<[u32]>, WordId>,
    pub(crate) nfas: Vec<Arc<Explicit>>,
    pub(crate) rules: Vec<Replacement>,
    pub(crate) derivatives: FxHashMap<(Re, u32), Re>,
    pub(crate) reversals: FxHashMap<Re, Re>,
    pub(crate) witnesses: FxHashMap<Re, Text>,
    pub(crate) alphabets: FxHashMap<Re, Class>,
    pub(crate) minimal: Minimal,
    pub(crate) length_cache: LengthCache,
    pub(crate) rows: Rows,
    pub(crate) ledgers: Ledgers,
}

impl Regexes {
    /// An arena over the characters `0..=max_char`, where `max_char` is at least 128.
    pub fn new(max_char: u32) -> Self {
        let mut regexes = Regexes {
            classes: Classes::new(max_char),
            entries: Vec::with_capacity(64),
            ids: Index::with_capacity(64),
            words: Vec::new(),
            word_ids: FxHashMap::default(),
            nfas: Vec::new(),
            rules: Vec::new(),
            derivatives: FxHashMap::default(),
            reversals: FxHashMap::default(),
            witnesses: FxHashMap::default(),
            alphabets: FxHashMap::default(),
            minimal: Minimal::default(),
            length_cache: LengthCache::default(),
            rows: Rows::default(),
            ledgers: Ledgers::default(),
        };
        regexes.intern(Node::Empty);
        regexes.intern(Node::Epsilon);
        regexes.intern(Node::Class(regexes.classes.all()));
        regexes.intern(Node::Loop { body: Re::ANY, lo: 0, hi: UNBOUNDED });
        regexes
    }

    /// The number of expressions made so far, a measure of the memory held.
    pub fn size(&self) -> usize {
        self.entries.len()
    }

    /// Whether `re` accepts the empty word.
    pub fn nullable(&self, re: Re) -> bool {
        self.facts(re).nullable
    }

    /// No word of `re` is shorter.
    pub fn min_len(&self, re: Re) -> u64 {
        self.facts(re).min
    }

    /// No word of `re` is longer; [`UNBOUNDED`] if no bound is known.
    pub fn max_len(&self, re: Re) -> u64 {
        self.facts(re).max
    }

    /// Every length is `min_len` plus a multiple of this.
    pub fn len_stride(&self, re: Re) -> u64 {
        self.facts(re).stride
    }

    pub(crate) fn node(&self, re: Re) -> &Node {
        &self.entries[re.index()].node
    }

    pub(crate) fn facts(&self, re: Re) -> &Facts {
        &self.entries[re.index()].facts
    }

    pub(crate) fn is_dead(&self, re: Re) -> bool {
        self.entries[re.index()].dead
    }

    /// The id of `node`, or `Re::EMPTY` if its facts contradict each other.
    pub(crate) fn intern(&mut self, node: Node) -> Re {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(re) = self.ids.find(hash, |re| self.entries[re.index()].node == node) {
            return re;
        }
        let facts = match self.derive_facts(&node) {
            Some(facts) => facts,
            None if self.entries.is_empty() => Facts::NOTHING,
            None => return self.by(Identity::Facts, Re::EMPTY),
        };
        let re = Re(self.entries.len() as u32);
        self.entries.push(Entry { node, facts, edges: None, dead: re == Re::EMPTY });
        self.ids.insert(hash, re);
        re
    }

    pub(crate) fn intern_word(&mut self, word: &[u32]) -> WordId {
        if let Some(&id) = self.word_ids.get(word) {
            return id;
        }
        let (id, word) = (WordId(self.words.len() as u32), Arc::<[u32]>::from(word));
        self.words.push(word.clone());
        self.word_ids.insert(word, id);
        id
    }

    pub(crate) fn chars(&self, word: WordId) -> &Arc<[u32]> {
        &self.words[word.0 as usize]
    }

    pub(crate) fn letters(&self, span: Span) -> &[u32] {
        &self.chars(span.word)[span.start as usize..span.end as usize]
    }
}
