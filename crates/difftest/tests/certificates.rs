//! No certificate is accepted for a query that has a model.

use sigmastar_difftest::{Limits, Profile, Tampering, Verdict, generate};

#[test]
fn tampering_gets_nothing_accepted() {
    let mut tampering = Tampering::default();
    for (seed, &profile) in (0..1300).zip(Profile::ALL.iter().cycle()) {
        let script = generate(profile, seed).build().unwrap().script(Verdict::Unknown);
        tampering.attack(script.as_bytes(), &Limits::steps(100_000), seed);
    }
    assert!(tampering.faults.is_empty(), "{tampering:?}");
    assert!(tampering.weakened > 100 && tampering.changed > 20, "{tampering:?}");
}
