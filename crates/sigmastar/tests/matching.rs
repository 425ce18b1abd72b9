//! Patterns of variables against a long constant, compared with trying every cut.

use fastrand::Rng;
use sigmastar::{Answer, Solver};

type Language = (&'static str, fn(&str) -> bool);

const LANGUAGES: [Language; 5] = [
    ("re.all", |_| true),
    (r#"(re.* (re.range "a" "b"))"#, |word| !word.contains('#')),
    (r##"(re.++ re.all (str.to_re "#") re.all)"##, |word| word.contains('#')),
    (r#"(re.++ re.all (str.to_re "ab"))"#, |word| word.ends_with("ab")),
    ("(re.* (re.++ re.allchar re.allchar))", |word| word.len() % 2 == 0),
];

#[derive(Clone, Copy)]
enum Token {
    Var(usize),
    Word(&'static str),
}

/// Whether `tokens` spell `rest` under an extension of `values` that `fits`.
fn spells<'t>(
    tokens: &[Token],
    rest: &'t str,
    values: [Option<&'t str>; 3],
    fits: &dyn Fn([&str; 3]) -> bool,
) -> bool {
    let Some((&token, tokens)) = tokens.split_first() else {
        return rest.is_empty() && fits(values.map(Option::unwrap));
    };
    let after =
        |word: &str| rest.strip_prefix(word).is_some_and(|r| spells(tokens, r, values, fits));
    match token {
        Token::Word(word) => after(word),
        Token::Var(var) => match values[var] {
            Some(word) => after(word),
            None => (0..=rest.len()).any(|len| {
                let mut values = values;
                values[var] = Some(&rest[..len]);
                spells(tokens, &rest[len..], values, fits)
            }),
        },
    }
}

#[test]
fn a_pattern_matches_exactly_if_some_cut_does() {
    let mut sat = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (len, mixed) = (rng.usize(64..400), rng.bool());
        let mut letter = |_| match rng.u8(..200) {
            0 => '#',
            roll if roll == 1 || (mixed && roll < 100) => 'b',
            _ => 'a',
        };
        let text: String = (0..len).map(&mut letter).collect();
        let mut tokens = vec![Token::Var(0), Token::Var(1), Token::Var(2)];
        for _ in 0..rng.usize(..3) {
            let more = [Token::Var(rng.usize(..3)), Token::Word("#"), Token::Word("ba")];
            tokens.insert(rng.usize(1..tokens.len()), more[rng.usize(..3)]);
        }
        let languages = [(); 3].map(|()| LANGUAGES[rng.usize(..8).saturating_sub(3)]);
        let (weights, least) = ([(); 3].map(|()| rng.usize(..3)), rng.usize(..2 * len));
        let most = least + [0, 3, len][rng.usize(..3)];

        let show = |token: &Token| match token {
            Token::Var(var) => format!("s{var} "),
            Token::Word(word) => format!(r#""{word}" "#),
        };
        let (mut script, mut sum) = (String::new(), String::new());
        for (var, ((language, _), weight)) in languages.iter().zip(weights).enumerate() {
            script +=
                &format!("(declare-const s{var} String)(assert (str.in_re s{var} {language}))");
            sum += &format!("(* {weight} (str.len s{var}))");
        }
        let pattern: String = tokens.iter().map(show).collect();
        script += &format!(r#"(assert (= (str.++ {pattern}) "{text}"))"#);
        script += &format!("(assert (<= {least} (+ {sum}) {most}))");

        let expected = spells(&tokens, &text, [None; 3], &|values| {
            let sum: usize = values.iter().zip(weights).map(|(word, by)| by * word.len()).sum();
            (least..=most).contains(&sum) && (0..3).all(|var| languages[var].1(values[var]))
        });
        let mut solver = Solver::new();
        solver.read(&script).unwrap();
        assert_eq!(solver.check(), if expected { Answer::Sat } else { Answer::Unsat }, "{script}");
        sat += usize::from(expected);
    }
    assert!((60..340).contains(&sat), "{sat}");
}
