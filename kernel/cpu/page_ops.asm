; See page_ops.h. The loops are unrolled because an emulator pays for each branch.

PAGE_SIZE equ 4096
STRIDE    equ 512

section .text.hot progbits alloc exec nowrite align=16
global page_fill_sse, page_fill_string, page_copy_sse, page_copy_string, page_checksum

; Repeats the macro %1 for each 16 bytes of the page. It finds their offset in ecx + `offset`.
%macro for_each_16_bytes 1
    xor ecx, ecx
%%stride:
  %assign offset 0
  %rep STRIDE / 16
    %1
    %assign offset offset + 16
  %endrep
    add ecx, STRIDE
    cmp ecx, PAGE_SIZE
    jne %%stride
%endmacro

%macro fill_step 0
    movaps [eax + ecx + offset], xmm0
%endmacro

page_fill_sse:
    mov eax, [esp + 4]
    sub esp, 16
    movups [esp], xmm0
    movd xmm0, [esp + 24]
    pshufd xmm0, xmm0, 0
    for_each_16_bytes fill_step
    movups xmm0, [esp]
    add esp, 16
    ret

%macro copy_step 0
    movaps xmm0, [edx + ecx + offset]
    movaps [eax + ecx + offset], xmm0
%endmacro

page_copy_sse:
    mov eax, [esp + 4]
    mov edx, [esp + 8]
    sub esp, 16
    movups [esp], xmm0
    for_each_16_bytes copy_step
    movups xmm0, [esp]
    add esp, 16
    ret

; Fletcher's checksum in four lanes: xmm0 sums the words, and xmm1 the sums, which depend on order.
%macro checksum_step 0
    paddd xmm0, [eax + ecx + offset]
    paddd xmm1, xmm0
%endmacro

page_checksum:
    mov eax, [esp + 4]
    sub esp, 64
    movups [esp + 32], xmm0
    movups [esp + 48], xmm1
    pxor xmm0, xmm0
    pxor xmm1, xmm1
    for_each_16_bytes checksum_step
    movups [esp], xmm0
    movups [esp + 16], xmm1
    xor eax, eax
%assign offset 0
%rep 8                              ; stir the eight sums into one
    xor eax, [esp + offset]
    imul eax, eax, 0x9E3779B1
    rol eax, 13
  %assign offset offset + 4
%endrep
    movups xmm0, [esp + 32]
    movups xmm1, [esp + 48]
    add esp, 64
    ret

page_fill_string:
    mov edx, edi
    mov edi, [esp + 4]
    mov eax, [esp + 8]
    mov ecx, PAGE_SIZE / 4
    rep stosd
    mov edi, edx
    ret

page_copy_string:
    mov eax, esi
    mov edx, edi
    mov edi, [esp + 4]
    mov esi, [esp + 8]
    mov ecx, PAGE_SIZE / 4
    rep movsd
    mov esi, eax
    mov edi, edx
    ret
