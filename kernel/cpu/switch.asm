; void switch_stacks(void **save, void *load)
; Stops on this kernel stack and goes on where another one stopped. See struct switch_frame.

section .text
global switch_stacks
switch_stacks:
    mov eax, [esp + 4]
    mov edx, [esp + 8]
    push ebp
    push ebx
    push esi
    push edi
    mov [eax], esp
    mov esp, edx
    pop edi
    pop esi
    pop ebx
    pop ebp
    ret
