// The benchmark's model on ns-3's bare scheduler, as cheap as that allows: no packets, no monitor,
// and no event for a departure. Usage: ns3_model Gp|Push NODES TRIALS
#include <ns3/object-factory.h>
#include <ns3/simulator.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

namespace {

using ns3::Simulator;

bool is_gp;
uint32_t nodes, uninformed;
uint64_t requests, counter, link_seed;
std::vector<float> work;  // Each node's time for a call's processing; negative if it is crashed.
std::vector<bool> informed;

double hashed(uint64_t word) {
    __uint128_t wide = __uint128_t(word) * (word ^ 0xe7037ed1a0b428dbu);
    return ((uint64_t(wide >> 64) ^ uint64_t(wide)) >> 11) * 0x1p-53;
}

double uniform() { return hashed(counter += 0xa0761d6478bd642fu); }

double delay(uint64_t one, uint64_t other) {
    return 0.5 + hashed((std::min(one, other) << 32 | std::max(one, other)) ^ link_seed) - std::log(1 - uniform());
}

// Whole nanoseconds avoid ns-3's slow conversion from seconds.
ns3::Time in(double time) { return ns3::TimeStep(time * 1e9); }

void arrive(uint32_t node, uint32_t caller, uint32_t first, uint32_t step);

void call(uint32_t node, uint32_t first, uint32_t step) {
    uint32_t callee = is_gp ? first : (node + 1 + uint32_t(uniform() * (nodes - 1))) % nodes;
    if (callee >= nodes) return;
    ++requests;
    if (work[callee] < 0) {
        Simulator::Schedule(in(work[node] + 5.0), call, node, first + step, step);
    } else {
        Simulator::Schedule(in(work[node] + delay(node, callee)), arrive, callee, node, first + 2 * step, 2 * step);
    }
}

void arrive(uint32_t node, uint32_t caller, uint32_t first, uint32_t step) {
    Simulator::Schedule(in(delay(node, caller)), call, caller, first - step / 2, step);
    if (!is_gp) {
        if (informed[node]) return;
        informed[node] = true;
        if (--uninformed == 0) return Simulator::Stop();
    }
    call(node, first, step);
}

}  // namespace

int main(int, char** arguments) {
    is_gp = std::string(arguments[1]) == "Gp";
    nodes = std::stoul(arguments[2]);
    const int trials = std::stoi(arguments[3]);
    double completion = 0;
    work.resize(nodes);
    for (int trial = 0; trial < trials; ++trial) {
        link_seed = uniform() * 0x1p64;
        for (uint32_t node = 0; node < nodes; ++node) work[node] = node > 0 && uniform() < 0.2 ? -1 : 0.1 / (0.5 + uniform());
        if (!is_gp) {
            uninformed = std::count_if(work.begin() + 1, work.end(), [](float time) { return time > 0; });
            informed.assign(nodes, false);
            informed[0] = true;
        }
        Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
        call(0, 1, is_gp);
        Simulator::Run();
        completion += Simulator::Now().GetSeconds() / trials;
        Simulator::Destroy();
    }
    std::printf("%llu %f\n", static_cast<unsigned long long>(requests), completion);
}
