//! Cuts a circuit down to what some of its outputs depend on.

use std::collections::{HashMap, HashSet};

use super::{Evaluator, Operation, Pin};

impl Evaluator {
    /// Stops working out whatever cannot reach `outputs`, in this clock or a later one. Other
    /// outputs then mean nothing. Returns the names of the ports that still matter.
    pub fn keep_only(&mut self, outputs: &[Pin]) -> HashSet<String> {
        let needed = self.sources_of(outputs);
        let is_needed = |pin: Pin| needed.contains(&pin.index);
        self.steps.retain(|step| is_needed(step.result));
        self.transfers.retain(|transfer| is_needed(transfer.target));
        self.registers.retain(|&(_, register)| is_needed(register));
        for store in self.stores.iter_mut().filter(|store| !is_needed(store.words[0])) {
            store.writes.clear();
        }
        self.ports
            .iter()
            .filter(|(_, pin)| is_needed(**pin))
            .map(|(name, _)| name.clone())
            .collect()
    }

    /// About how long a clock takes to simulate, in operations on machine words.
    pub fn work_per_clock(&self) -> usize {
        // Loops over limbs are much faster for each limb than a whole step is.
        let work = |pin: Pin| 1 + pin.limbs().len() / 4;
        let steps = self.steps.iter().map(|step| work(step.result).max(work(step.args[0])));
        let registers = self.registers.iter().map(|&(_, register)| work(register));
        steps.chain(registers).sum::<usize>() + self.transfers.len()
    }

    /// The index of every value that can reach `outputs`. A memory's first word stands for all of
    /// it.
    fn sources_of(&self, outputs: &[Pin]) -> HashSet<usize> {
        let mut sources: HashMap<usize, Vec<Pin>> = HashMap::new();
        let mut depends = |to: Pin, from: &[Pin]| sources.entry(to.index).or_default().extend(from);
        for step in &self.steps {
            depends(step.result, &step.args);
            if let Operation::Read(store) = step.operation {
                depends(step.result, &self.stores[store].words[..1]);
            }
        }
        for store in &self.stores {
            for write in &store.writes {
                depends(store.words[0], &[write.guard, write.address, write.value]);
            }
        }
        for transfer in &self.transfers {
            depends(transfer.target, &[transfer.guard, transfer.value]);
        }
        for &(shadow, register) in &self.registers {
            depends(register, &[shadow]);
        }

        let (mut needed, mut pending) = (HashSet::new(), outputs.to_vec());
        while let Some(pin) = pending.pop() {
            needed.insert(pin.index);
            pending.extend(sources.remove(&pin.index).unwrap_or_default());
        }
        needed
    }
}
