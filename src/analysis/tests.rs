//! The expected values are from an independent program in numpy, or can be worked out on paper.

use super::timed::stop_loss;
use super::*;
use crate::random::{Distribution, Key};

#[test]
fn the_laws_have_the_reference_moments() {
    let table = [
        (Law::of_gp(1024, 0.1), 13.8188, 0.999),
        (Law::of_gp(1024, 0.5), 25.9476, 3.213),
        (Law::of_gp(1 << 20, 0.5), 66.0251, 3.930),
        (Law::of_wakeup(1024, 0.5), 34.4186, 3.742),
        (Law::of_gp(1000, 0.0), 10.0, 0.0),
        (Law::of_gp(1000, 1.0), 999.0, 0.0),
        (Law::of_gp(1, 0.5), 0.0, 0.0),
    ];
    for (law, mean, std_dev) in table {
        let law = law.unwrap();
        assert!(
            (law.mean() - mean).abs() < 1e-4 && (law.std_dev() - std_dev).abs() < 1e-3,
            "{} ± {}",
            law.mean(),
            law.std_dev()
        );
    }
    assert!(Law::of_wakeup(2, 1.0).is_none());
}

#[test]
fn the_bounds_are_the_theorems_formulas() {
    let random = random_crash_bound(1025, 0.5, 3.5).unwrap();
    assert_eq!(random.rounds, 77.0);
    assert!((random.probability - 0.6682).abs() < 1e-4);
    // ε = 0.08228
    assert!((adversary_bound(1025, 256, 3.5).unwrap().rounds - 57.659).abs() < 1e-3);
    assert_eq!(
        [
            adversary_bound(1025, 1000, 3.5),
            adversary_bound(1, 0, 3.5),
            random_crash_bound(9, 1.0, 3.5)
        ],
        [None; 3]
    );
}

#[test]
fn the_later_theorems_give_their_rounds() {
    let stored = |permutations| stored_bound(4097, 1024, permutations).unwrap();
    assert!((stored(64).rounds - 110.65).abs() < 0.01);
    // δ = 2n / (t log n)
    assert_eq!(stored(256).probability, 0.0);
    assert!((stored(4097).probability - 5.0 / 6.0).abs() < 1e-4);
    assert_eq!(stored_bound(9, 0, u64::MAX).unwrap().probability, 0.0);

    let rounds = |bound: Option<Bound>| bound.map(|bound| bound.rounds);
    assert_eq!(rounds(kwise_bound((1 << 20) + 1, 0.25)), Some(268.0));
    assert_eq!(rounds(kwise_bound((1 << 20) + 2, 0.25)), Some(564.0));
    assert_eq!(swap_or_not_bound(1024, 0.25).map(|bound| bound.probability), Some(511.0 / 512.0));
    assert_eq!(rounds(swap_or_not_bound(1024, 0.25)), Some(29.0));
    assert_eq!([kwise_bound(0, 0.1), kwise_bound(99, 0.99), swap_or_not_bound(9, 2.0)], [None; 3]);
}

#[test]
fn a_fixed_number_of_crashes_has_the_reference_tails() {
    for (nodes, crashed, mean, once_in_n, rounds, tail) in [
        (257, 64, 13.090_906, 18.0, 52, 3.518_163e-30),
        (1025, 256, 17.407_856, 24.0, 50, 9.819_886e-19),
        (1025, 512, 25.934_187, 39.0, 122, 8.143_967e-30),
        ((1 << 20) + 1, 1 << 18, 40.704_706, 56.0, 102, 5.198_717e-30),
    ] {
        let law = Law::of_fixed_crashes(nodes, crashed).unwrap();
        assert!((law.mean() - mean).abs() < 1e-6, "{}", law.mean());
        assert_eq!(law.time_for(f64::from(nodes).recip()), Some(once_in_n));
        assert!((law.tail(rounds) / tail - 1.0).abs() < 1e-6, "{}", law.tail(rounds));
    }
    assert!(Law::of_fixed_crashes(5, 5).is_none() && Law::of_fixed_crashes(0, 0).is_none());
}

/// With one node live, only its place decides, and with one crashed among 2^j − 1 there is no slack
/// unless it is called last by its caller.
#[test]
fn the_extreme_numbers_of_crashes_have_the_laws_worked_out_on_paper() {
    // The live node at place i of 100 is called in round i. The longer half of the rest follows.
    let law = Law::of_fixed_crashes(101, 99).unwrap();
    for rounds in 0..=101 {
        let late = (1..=100u32).filter(|place| place + (100 - place).div_ceil(2) > rounds).count();
        assert!((law.tail(rounds) - late as f64 / 100.0).abs() < 1e-9, "{rounds}");
    }
    // 2^31 nodes double in 31 rounds, and a crash costs one more unless nothing follows its call.
    let law = Law::of_fixed_crashes(1 << 31, 1).unwrap();
    assert!((law.tail(30) - 1.0).abs() < 1e-9 && (law.tail(31) - 0.5).abs() < 1e-8);
    assert_eq!(law.tail(32), 0.0);
}

#[test]
fn stop_losses_agree_with_samples() {
    use Distribution::*;
    let both = vec![(3.0, Constant(1.0)), (1.0, Exponential { mean: 2.0 })];
    for delay in [
        Uniform { min: 1.0, max: 3.0 },
        Normal { mean: 1.0, std_dev: 1.0 },
        LogNormal { median: 2.0, sigma: 0.3 },
        Pareto { min: 1.0, shape: 6.0 },
        Weibull { scale: 2.0, shape: 1.5 },
        Weibull { scale: 2.0, shape: 5000.0 },
        Distribution::gamma(0.4, 2.0).unwrap(),
        Distribution::gamma(30.0, 0.05).unwrap(),
        Distribution::mixture(both),
        Samples(vec![1.0, 2.0, 4.0].into()),
    ] {
        let samples: Vec<_> = (0..50_000).map(|i| delay.sample(Key::of_trial(1, i))).collect();
        for x in [0.0, 0.7, 1.5, 3.0] {
            let sampled = samples.iter().map(|sample| (sample - x).max(0.0)).sum::<f64>() / 5e4;
            assert!((stop_loss(&delay, x) - sampled).abs() < 0.02, "{delay:?} at {x}: {sampled}");
        }
    }
    // Far out, where no sample gets: a sum of two exponentials has (x + 2) / e^x.
    let far = stop_loss(&Distribution::gamma(2.0, 1.0).unwrap(), 80.0);
    assert!((far / (82.0 * (-80f64).exp()) - 1.0).abs() < 1e-10);
}
