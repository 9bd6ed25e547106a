/* Does nothing, successfully: whatever faults it takes are the C library's start-up. */
int main(void)
{
    return 0;
}
