//! The rate of each flow.
//!
//! Each link offers its flows equal shares, and a flow's *offer* is the least on its route. A sender
//! then deals its upload out evenly, except to the flows whose offers are lower. That is max-min
//! fairness wherever no link has two flows, and elsewhere close to it at a fraction of the cost.

use super::{Flows, RunningFlow, Uploader};
use crate::prefetch::prefetch;

impl Flows {
    /// Follows the starts and ends since it was last called.
    pub fn set_rates(&mut self, now: f64) {
        let Self { links, senders, top_rates, to_deal, offers, dues, .. } = self;
        // A share above all of a sender's rates has no bearing on any of them.
        links.share_out(|senders, share| {
            let held = senders.iter().filter(|&&host| share <= top_rates[host as usize]);
            held.for_each(|&host| to_deal.add(host as usize));
        });
        // In a large network each of these is a wait for memory, and so the waits overlap.
        to_deal.iter().for_each(|host| prefetch(senders, host));
        for host in to_deal.iter() {
            dues.prefetch(host);
            senders[host].prefetch();
        }
        for host in to_deal.drain() {
            let sender = &mut senders[host];
            let offer = |flow: &RunningFlow| links.offer([host as u32, flow.receiver]);
            offers.clear();
            offers.extend(sender.running.iter().map(offer).zip(0..));
            let (mut spare, mut open) = (sender.upload, offers.len() as f64);
            let mut even = spare / open;
            if offers.iter().any(|&(offer, _)| offer < even) {
                offers.sort_by_key(|(offer, _)| offer.to_bits());
            }
            let (mut earliest, mut top_rate) = (f64::INFINITY, 0.0);
            for &(offer, place) in &*offers {
                let flow = &mut sender.running[place];
                flow.run_at(if offer < even { offer } else { even }, now);
                earliest = if flow.due < earliest { flow.due } else { earliest };
                top_rate = if flow.rate > top_rate { flow.rate } else { top_rate };
                if offer < even {
                    (spare, open) = (spare - offer, open - 1.0);
                    even = spare / open;
                }
            }
            top_rates[host] = top_rate;
            dues.set(host as u32, earliest);
        }
        for host in dues.first_few() {
            prefetch(senders, host as usize);
        }
        senders[dues.first().1 as usize].prefetch();
    }
}

impl Uploader {
    fn prefetch(&self) {
        (0..self.running.len().min(8)).for_each(|place| prefetch(&self.running, place));
    }
}

impl RunningFlow {
    /// Rounding depends on when this is done, so it is done only if the rate changes.
    fn run_at(&mut self, rate: f64, now: f64) {
        if rate != self.rate {
            self.left = (self.left - self.rate * (now - self.since)).max(0.0);
            (self.rate, self.since, self.due) = (rate, now, now + self.left / rate);
        }
    }
}
