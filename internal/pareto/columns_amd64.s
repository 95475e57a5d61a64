#include "textflag.h"

// PREPARE spreads the key's three costs over Y0, Y1 and Y2, and points DI behind the last block.
#define PREPARE \
	MOVQ         first+0(FP), SI; \
	MOVQ         n+8(FP), CX;     \
	LEAQ         (CX)(CX*2), DI;  \
	SHLQ         $5, DI;          \
	ADDQ         SI, DI;          \
	VMOVQ        k0+16(FP), X0;   \
	VMOVQ        k1+24(FP), X2;   \
	VPSRLQ       $32, X2, X1;     \
	VPBROADCASTD X0, Y0;          \
	VPBROADCASTD X1, Y1;          \
	VPBROADCASTD X2, Y2

// func anyCovers(first *block, n int, k0, k1 uint64) bool
TEXT ·anyCovers(SB), NOSPLIT, $0-33
	CMPB ·hasAVX2(SB), $0
	JEQ  portable
	PREPARE

next:
	CMPQ DI, SI
	JEQ  no
	SUBQ $96, DI

	// A lane's sign is set where the key is below the label in some cost.
	VPSUBD    (DI), Y0, Y3
	VPSUBD    32(DI), Y1, Y4
	VPSUBD    64(DI), Y2, Y5
	VPOR      Y4, Y3, Y3
	VPOR      Y5, Y3, Y3
	VMOVMSKPS Y3, AX
	CMPL      AX, $0xff
	JEQ       next
	MOVB      $1, ret+32(FP)
	VZEROUPPER
	RET

no:
	MOVB $0, ret+32(FP)
	VZEROUPPER
	RET

portable:
	JMP ·anyCoversPortably(SB)

// func lastCovered(first *block, n int, k0, k1 uint64) (index int, covered uint8)
TEXT ·lastCovered(SB), NOSPLIT, $0-41
	CMPB ·hasAVX2(SB), $0
	JEQ  portable
	PREPARE
	VPCMPEQD Y6, Y6, Y6
	VPSRLD   $1, Y6, Y6 // vacant
	XORL     AX, AX

next:
	TESTQ CX, CX
	JEQ   done
	DECQ  CX
	SUBQ  $96, DI

	// A lane is all ones where the label stays, or where there is none.
	VPCMPGTD  (DI), Y0, Y3
	VPCMPGTD  32(DI), Y1, Y4
	VPCMPGTD  64(DI), Y2, Y5
	VPCMPEQD  (DI), Y6, Y7
	VPOR      Y4, Y3, Y3
	VPOR      Y7, Y5, Y5
	VPOR      Y5, Y3, Y3
	VMOVMSKPS Y3, AX
	XORL      $0xff, AX
	JEQ       next

done:
	MOVQ CX, index+32(FP)
	MOVB AX, covered+40(FP)
	VZEROUPPER
	RET

portable:
	JMP ·lastCoveredPortably(SB)
