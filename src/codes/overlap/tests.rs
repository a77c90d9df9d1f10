use super::best_table;
use crate::constraint::RunLimits;
use crate::engines::designer::words::Rate;

fn limits(d: usize, k: usize) -> RunLimits {
    RunLimits { d, k: Some(k) }
}

#[test]
fn roths_method_gives_at_least_his_dc_control() {
    for (k, n, share) in [(10, 16, 0.497), (12, 15, 0.1219)] {
        let table = best_table(limits(2, k), Rate { m: 8, n }, 8).unwrap();
        assert!(table.dc_control_share() >= share, "k={k}: {}", table.dc_control_share());
        assert!(table.ranges.len() <= 8 && table.limits() == limits(2, k));
    }
}
