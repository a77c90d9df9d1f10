// Clocks a Verilated core on random bits and checks nothing. Prints the seconds for each clock.

#include <chrono>
#include <cstdint>
#include <cstdio>

#include "Vcore.h"

int main() {
    constexpr int CLOCKS = 20'000'000;
    Vcore core;
    uint32_t noise = 1;
    core.s_axis_tvalid = 1;
    core.m_axis_tready = 1;
    const auto start = std::chrono::steady_clock::now();
    for (int clock = 0; clock < CLOCKS; clock++) {
        noise = noise * 1664525 + 1013904223;
        core.rst = clock == 0;
        core.s_axis_tdata = noise >> 31;
        core.clk = 0;
        core.eval();
        core.clk = 1;
        core.eval();
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::printf("%g\n", elapsed.count() / CLOCKS);
}
