//! Questions about patterns with large counted gaps, each within a bound on the steps.

use sigmastar_base::Budget;
use sigmastar_pattern::rules::{Rule, Verdict, check_lists};
use sigmastar_pattern::{Dialect, Language, Options, find_leak};

const STEPS: u64 = 20_000_000;

fn within_steps<T>(case: &str, work: impl FnOnce(&Budget) -> T) -> T {
    let budget = Budget::unlimited();
    let result = budget.turn(STEPS, || Ok(work(&budget))).unwrap().unwrap();
    assert!(budget.spent() < STEPS, "{case} takes too many steps");
    result
}

/// `~` stands for the gap `.{1,200}`.
fn spelt(pattern: &str) -> String {
    pattern.replace('~', ".{1,200}")
}

fn search(pattern: &str) -> Language {
    let options = Options { search: true, ..Dialect::Pcre.into() };
    Language::new(&spelt(pattern), &options, &Budget::unlimited()).unwrap()
}

#[test]
fn a_difference_of_gaps_is_empty_or_has_a_shortest_string() {
    for (a, b, len) in [
        ("GET~user~id", "GET~(?:user|admin)~id", None),
        ("di~resu~TEG", "di~(?:resu|nimda)~TEG", None),
        ("GET~user~id~x~end", "(?:GET|POST)~(?:user|admin)~u?id~[xy]~end", None),
        ("GET~(?:user|admin)~id", "GET~user~id|GET~admin~id", None),
        (r"GET~\buser\b~id", r"(?i)GET~\b[a-z]{4,5}\b~id", None),
        ("GET~user~id", "GET.{1,404}id", None),
        ("GET~user~id", "GET.{1,403}id", Some(409)),
        ("GET~users~id", "GET~user~id", Some(211)),
        ("GET~user~id~x", "GET~(?:user|admin)~id.{1,199}x", Some(212)),
    ] {
        let found = within_steps(b, |budget| search(a).minus(&search(b)).shortest(budget)).unwrap();
        assert_eq!(found.as_ref().map(String::len), len, "{a} less {b}");
        let matches = |pattern, text| regex::Regex::new(&spelt(pattern)).unwrap().is_match(text);
        assert!(found.iter().all(|text| matches(a, text) && !matches(b, text)), "{found:?}");
    }
}

#[test]
fn equivalence_takes_the_shorter_string_of_the_two_sides() {
    let sides = search("a.{1,150}[bx]~c").xor(&search("a~(?:b|x).{1,100}c"));
    let found = within_steps("xor", |budget| sides.shortest(budget)).unwrap();
    assert_eq!(found.map(|text| text.len()), Some(105));
}

#[test]
fn a_mask_that_no_match_can_hold_is_safe_whatever_the_counts() {
    for (pattern, with) in [("GET~user~id", "\n"), ("a.{40}b", "\n"), ("x86~Chrome~App$", "#")] {
        let (text, options) = (spelt(pattern), Dialect::Pcre.into());
        let leak = within_steps(pattern, |budget| find_leak(&text, with, &text, &options, budget));
        assert_eq!(leak.unwrap(), None);
    }
}

#[test]
fn a_long_replacement_is_not_read_again_for_each_thread() {
    let (run, period) = ("x".repeat(50_000), "abcdefghij".repeat(5000));
    for (with, forbid, input) in [
        (&run, "x{1000}y".to_owned(), Some("ay")),
        (&run, "yx{1000}".to_owned(), Some("ya")),
        (&run, "yx{500}z|x{1000}a".to_owned(), None),
        (&period, format!("j{}k", &period[..3000]), Some("ak")),
    ] {
        let remove = if input.is_some() { "a" } else { "[ay]" };
        let options = Dialect::Python.into();
        let leak =
            within_steps(&forbid, |budget| find_leak(remove, with, &forbid, &options, budget));
        assert_eq!(leak.unwrap().map(|leak| leak.input).as_deref(), input);
    }
}

#[test]
fn a_hard_rule_starves_no_other_of_any_list() {
    let rule = |text: &str| Rule::Pattern { text: text.into(), options: Dialect::Pcre.into() };
    // The automaton of its look-behind has 2^40 states.
    let hard = ["b", "(?:[ab](?<!a[ab]{40}))*c", "b"].map(rule);
    let (lists, budget) = ([&hard[..], &["x", "x"].map(rule)], Budget::unlimited());
    let verdicts = budget.turn(STEPS / 4, || Ok(check_lists(&lists, &budget, &mut |_, _, _| ())));
    let statuses =
        verdicts.unwrap().unwrap().concat().iter().map(Verdict::status).collect::<Vec<_>>();
    assert_eq!(statuses, ["live", "unknown", "dead", "live", "dead"]);
}
